// What `require('shmkit')` does when the binary cannot be used, in a copy of the package.
const fs = require('node:fs');
const path = require('node:path');
const { TRACED } = require('../../scripts/setup/traced-files');
const { run } = require('../support/agent');
const { testIf } = require('../support/environment');
const { BINARY, install } = require('../support/package-copy');

function load(copy, SHMKIT_BACKEND) {
  const use = (_, copy) => {
    const { backend, SharedCache } = require(copy);
    return { ...backend, got: new SharedCache({ maxBytes: '16KB' }).set('a', 1).get('a') };
  };
  return run({ env: { SHMKIT_BACKEND } }, use, copy);
}

function forAnotherCpu(bytes) {
  const [E_MACHINE, X86_64, AARCH64] = [18, 62, 183];
  bytes.writeUInt16LE(bytes.readUInt16LE(E_MACHINE) === X86_64 ? AARCH64 : X86_64, E_MACHINE);
  return bytes;
}

const renamed = (from, to) => (bytes) =>
  Buffer.from(bytes.toString('latin1').replaceAll(from, to), 'latin1');

const isElf = process.platform !== 'darwin';
const UNLOADABLE = /shmkit\.node does not load \(.+\)\. Run npx shmkit build/s;
const TRUNCATED = isElf ? /is truncated\. Install shmkit again/ : UNLOADABLE;
const isGlibc = process.report.getReport().header.glibcVersionRuntime !== undefined;

test('an intact copy uses its binary', async () => {
  const loaded = await load(
    install((bytes) => bytes),
    'auto',
  );
  expect(loaded).toEqual({ name: 'native', simd: expect.any(String), got: 1 });
});

test.each([
  ['missing', () => undefined, /has no binary for \w+-\w+.*npx shmkit build/],
  ['empty', () => Buffer.alloc(0), UNLOADABLE],
  ['cut off in its header', (bytes) => bytes.subarray(0, 100), TRUNCATED],
  ['cut off after a page', (bytes) => bytes.subarray(0, 4096), TRUNCATED],
  ['cut off halfway', (bytes) => bytes.subarray(0, bytes.length >> 1), TRUNCATED],
  ['not a library', () => 'version https://git-lfs.github.com/spec/v1\n'.repeat(9), UNLOADABLE],
  ...(isElf
    ? [['zeros from halfway', (bytes) => bytes.fill(0, bytes.length >> 1), /is damaged/]]
    : []),
  ...(isGlibc
    ? [
        ['for another CPU', forAnotherCpu, UNLOADABLE],
        ['for another libc', renamed('libc.so.6', 'libq.so.1'), /libq\.so\.1/],
        ['for a newer glibc', renamed('GLIBC_2.', 'GLIBC_9.'), /GLIBC_9\..*npx shmkit build/],
      ]
    : []),
])('a binary that is %s gives the js backend, and the reason', async (_, change, reason) => {
  const loaded = await load(install(change), undefined);
  expect(loaded).toMatchObject({ name: 'js', reason: expect.stringMatching(reason), got: 1 });
});

test('SHMKIT_BACKEND=native makes a failed load an error', async () => {
  await expect(
    load(
      install(() => undefined),
      'native',
    ),
  ).rejects.toThrow(/SHMKIT_BACKEND/);
});

test('a copy that has no command to build with does not advise one', async () => {
  const copy = install(() => undefined);
  fs.rmSync(path.join(copy, 'bin'), { recursive: true });
  const { reason } = await load(copy, 'auto');
  expect(reason).toMatch(/has no binary for [^.]+\. This copy of shmkit is partial/);
});

describe('among prebuilt binaries', () => {
  const HOST = `prebuilds/${process.platform}-${process.arch}/shmkit`;
  const OWN = process.platform === 'linux' ? `${HOST}.${isGlibc ? 'glibc' : 'musl'}` : HOST;

  /** The one of `files` that is chosen. All are empty, so the reason names it. */
  async function chosen(files, env) {
    const copy = install(() => undefined);
    for (const file of files) {
      fs.mkdirSync(path.dirname(path.join(copy, file)), { recursive: true });
      fs.writeFileSync(path.join(copy, file), '');
    }
    const use = (_, copy) => require(copy).backend.reason;
    const reason = await run({ env: { SHMKIT_BACKEND: 'auto', ...env } }, use, copy);
    return files.find((file) => reason.includes(path.join(copy, file)));
  }
  const PREBUILT = TRACED.filter((file) => file.startsWith('prebuilds/'));

  test('a compiled one wins, unless PREBUILDS_ONLY is set', async () => {
    const files = [...PREBUILT, BINARY];
    expect(await chosen(files)).toBe(BINARY);
    expect(await chosen(files, { PREBUILDS_ONLY: '1' })).toBe(`${OWN}.node`);
  });

  testIf(process.platform === 'linux')('LIBC overrides what is detected', async () => {
    const LIBC = isGlibc ? 'musl' : 'glibc';
    expect(await chosen(PREBUILT, { LIBC })).toBe(`${HOST}.${LIBC}.node`);
  });

  test('one that names no C library will do', async () => {
    expect(await chosen([`${HOST}.node`])).toBe(`${HOST}.node`);
  });
});
