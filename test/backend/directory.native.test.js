// The segment directory: who may use it, and what happens when it has no room.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { AtomicArray, Counter, SharedMap } = require('shmkit');
const { run } = require('../support/agent');
const { scratchDirectory, track, useDirectory } = require('../support/cleanup');
const { freeBytes, segmentFile, succeeds, testIf, uniqueName } = require('../support/environment');
const { range } = require('../support/fill');

const GB = 2 ** 30;
const NOBODY = 65534;
const isRoot = process.getuid() === 0;
const modeOf = (file) => fs.statSync(file).mode & 0o777;

function expectRefusal(culprit) {
  expect(() => track(new Counter({ name: 'x' }))).toFailWith('PERMISSION', culprit);
  expect(() => track(Counter.open('x'))).toFailWith('PERMISSION', culprit);
}

describe('permissions', () => {
  test('the directory and its files are private, and their space is reserved', () => {
    const directory = useDirectory(path.join(scratchDirectory(), 'new'));
    const map = track(new SharedMap({ name: 'x', maxBytes: '1MB' }));
    expect([modeOf(directory), modeOf(segmentFile('x'))]).toEqual([0o700, 0o600]);
    const { size, blocks } = fs.statSync(segmentFile('x'));
    expect(size).toBe(map.stats().reservedBytes);
    expect(blocks * 512).toBeGreaterThanOrEqual(size);
  });

  test.each([0o777, 0o720, 0o1777])('a directory that others can write is refused (%#)', (mode) => {
    const directory = useDirectory();
    fs.chmodSync(directory, mode);
    expectRefusal(directory);
    expect(fs.readdirSync(directory)).toEqual([]);
  });

  test.each(['', '/'])('a symlink for the directory is refused (suffix %p)', (suffix) => {
    const [target, link] = [scratchDirectory(), path.join(scratchDirectory(), 'link')];
    fs.symlinkSync(target, link);
    useDirectory(link + suffix);
    expectRefusal(link);
    expect(fs.readdirSync(target)).toEqual([]);
  });

  testIf(isRoot)("another user's directory is refused", () => {
    const directory = useDirectory();
    fs.chownSync(directory, NOBODY, NOBODY);
    expectRefusal(directory);
  });

  test.each([
    ['a symlink', (target, file) => fs.symlinkSync(target, file)],
    ['a dangling symlink', (target, file) => fs.symlinkSync(`${target}.absent`, file)],
    ['a hard link', (target, file) => fs.linkSync(target, file)],
    ['a directory', (_, file) => fs.mkdirSync(file)],
    ['a pipe', (_, file) => execFileSync('mkfifo', [file])],
  ])("%s in a segment's place is refused, and nothing outside is touched", (_, plant) => {
    const outside = scratchDirectory();
    const target = path.join(outside, 'precious');
    fs.writeFileSync(target, 'precious', { mode: 0o600 });
    useDirectory();
    plant(target, segmentFile('x'));
    expectRefusal('x');
    expect([fs.readdirSync(outside), fs.readFileSync(target, 'utf8')]).toEqual([
      ['precious'],
      'precious',
    ]);
  });

  testIf(isRoot)("another user's file in a segment's place is refused and left alone", () => {
    useDirectory();
    fs.writeFileSync(segmentFile('x'), 'theirs', { mode: 0o600 });
    fs.chownSync(segmentFile('x'), NOBODY, NOBODY);
    expectRefusal('x');
    expect(fs.readFileSync(segmentFile('x'), 'utf8')).toBe('theirs');
  });
});

describe('space', () => {
  const UNSHARE = ['unshare', '--map-root-user', '--mount'];
  const MOUNT = 'mount -t tmpfs -o size=4m,mode=700 tmpfs';
  const canMount = succeeds(...UNSHARE, 'sh', '-c', `${MOUNT} /dev/shm`);
  /** Runs a process that alone sees a 4 MB file system at `directory`. */
  const withSmall = (directory) => [
    ...UNSHARE,
    'sh',
    '-c',
    `${MOUNT} "$0" && exec "$@"`,
    directory,
  ];

  function askForTooMuch({ shmkit }) {
    const { fillMap } = require('./support/fill');
    try {
      new shmkit.SharedMap({ name: 'users', maxBytes: '8MB' });
    } catch ({ code, message }) {
      const files = require('node:fs').readdirSync(process.env.SHMKIT_DIR);
      const smaller = new shmkit.SharedMap({ name: 'users', maxBytes: '1MB' });
      return { code, message, files, works: fillMap(smaller, 'x'.repeat(1000)) > 800 };
    }
  }

  const message = expect.stringMatching(/(8 MB|8192 KB).*users[^]*maxBytes.*SHMKIT_DIR/);
  const refusal = { code: 'ERR_SHMKIT_NO_SPACE', message, files: [], works: true };

  testIf(canMount)('a directory that is too small gives NO_SPACE and keeps no file', async () => {
    expect(await run({ wrapper: withSmall(useDirectory()) }, askForTooMuch)).toEqual(refusal);
  });

  test('a limit on file size does the same', async () => {
    useDirectory();
    const wrapper = ['sh', '-c', 'ulimit -f 4096 && exec "$@"', 'sh'];
    const message = expect.stringMatching(/users.*limit/);
    expect(await run({ wrapper }, askForTooMuch)).toEqual({ ...refusal, message });
  });

  testIf(canMount)('leftovers make way for a new segment', async () => {
    const files = await run({ wrapper: withSmall(useDirectory()) }, async ({ shmkit }) => {
      new shmkit.Counter({ name: 'first' });
      const hog = require('./support/agent').start('process', ({ shmkit, barrier }) =>
        barrier(new shmkit.SharedMap({ name: 'leftover', maxBytes: '3MB' })),
      );
      await hog.receive();
      await hog.kill();
      new shmkit.SharedMap({ name: 'second', maxBytes: '3MB' });
      return require('node:fs').readdirSync(process.env.SHMKIT_DIR).sort();
    });
    expect(files).toEqual(['first.shmkit', 'second.shmkit']);
  });

  testIf(canMount)('the default directory is /dev/shm/shmkit-<uid>', async () => {
    const files = await run({ wrapper: withSmall('/dev/shm') }, ({ shmkit }) => {
      delete process.env.SHMKIT_DIR;
      new shmkit.Counter({ name: 'x' });
      return require('node:fs').readdirSync('/dev/shm', { recursive: true });
    });
    expect(files).toEqual(['shmkit-0', 'shmkit-0/x.shmkit']);
  });

  const hasRoom = freeBytes() > 6 * GB && require('node:os').freemem() > 6 * GB;

  testIf(hasRoom)('a segment above 4 GiB works to its end', () => {
    // The last of the 16 shards starts beyond 2^32.
    const map = track(new SharedMap({ name: uniqueName(), maxBytes: '4.3GB', shards: 16 }));
    expect(map.stats().reservedBytes).toBeGreaterThan(4.29 * GB);
    const entries = range(2000, (key) => [key, `value ${key}`]);
    for (const [key, value] of entries) map.set(key, value);
    expect(map.getMany(range(2000))).toEqual(entries.map(([, value]) => value));
    expect(map.size).toBe(2000);
  });

  test('an array too large for any segment is refused at once', () => {
    const options = { name: uniqueName(), type: 'int64', length: 2 ** 31 - 1, padded: true };
    expect(() => new AtomicArray(options)).toFailWith('RangeError', 'length');
  });
});
