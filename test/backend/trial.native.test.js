// The trial of the binary, on Linux: each application is told that it runs on macOS.
const { execFile, execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { scratchDirectory } = require('../support/cleanup');
const { testIf } = require('../support/environment');
const { BINARY, install } = require('../support/package-copy');

const onLinux = testIf(process.platform === 'linux');
const PREBUILT = `prebuilds/darwin-${process.arch}/shmkit.node`;

/** A library that runs `body` as it is loaded. */
function compiled(body) {
  const file = path.join(scratchDirectory(), 'bad.node');
  const input = `int raise(int); __attribute__((constructor)) void start(void) { ${body}; }`;
  execFileSync('cc', ['-shared', '-fPIC', '-nostdlib', '-xc', '-', '-o', file], { input });
  return fs.readFileSync(file);
}
const crashing = () => compiled('*(volatile int*)0 = 1');
const intact = (bytes) => bytes;

const APP = `
  const children = require('node:child_process');
  const { spawnSync } = children;
  let trials = 0;
  children.spawnSync = (file, args, options) => {
    trials++;
    return spawnSync(file, args, { ...options, ...JSON.parse(process.env.SPAWN_OPTIONS ?? '{}') });
  };
  Object.defineProperty(process, 'platform', { value: 'darwin' });
  const { backend, Counter } = require('shmkit');
  new Counter().close();
  console.log(JSON.stringify({ ...backend, trials }));`;

/** An application with a home and a temporary directory of its own. */
function application(change, place = PREBUILT) {
  const copy = install(change, place);
  const root = path.resolve(copy, '../..');
  const [HOME, TMPDIR] = [scratchDirectory(), scratchDirectory()];
  const node = (args, env) =>
    promisify(execFile)(process.execPath, args, { cwd: root, env: { HOME, TMPDIR, ...env } });
  return {
    binary: path.join(copy, place),
    verdicts: path.join(HOME, 'Library/Caches/shmkit-trials'),
    HOME,
    TMPDIR,
    start: async (env, source = APP) => JSON.parse((await node(['-e', source], env)).stdout),
    async doctor() {
      const args = [path.join(copy, 'bin/shmkit.js'), 'doctor', '--json'];
      const { code = 0, stdout } = await node(args, { SHMKIT_DIR: scratchDirectory() }).catch(
        intact,
      );
      return { code, ...JSON.parse(stdout) };
    },
  };
}

const native = (trials) => ({ name: 'native', simd: expect.any(String), trials });
const fallback = (trials, reason) => ({
  name: 'js',
  simd: 'scalar',
  reason: expect.stringMatching(reason),
  trials,
});

onLinux('a binary that crashes is tried once, and again when it is replaced', async () => {
  const good = fs.readFileSync(path.resolve(__dirname, '../..', BINARY));
  const app = application(crashing);
  await expect(app.start({ SHMKIT_BACKEND: 'native' })).rejects.toMatchObject({
    signal: 'SIGSEGV',
  });
  const CRASHED = /failed its trial \(SIGSEGV while loading\)\. Run npx shmkit build/;
  expect(await app.start()).toEqual(fallback(1, CRASHED));
  expect(await app.start()).toEqual(fallback(0, CRASHED));
  fs.writeFileSync(app.binary, good);
  expect(await app.start()).toEqual(native(1));
  expect(await app.start()).toEqual(native(0));
  expect(fs.readdirSync(app.TMPDIR)).toEqual([]);
});

onLinux('Windows is not told to compile the addon', async () => {
  const reason = /has no binary for win32-\w+\. It cannot be compiled on Windows/;
  const app = application(intact);
  expect(await app.start({}, APP.replace('darwin', 'win32'))).toEqual(fallback(0, reason));
});

onLinux('processes that start together leave one verdict, for their user alone', async () => {
  const app = application(intact);
  const started = await Promise.all([1, 2, 3].map(() => app.start()));
  expect(started.map(({ name }) => name)).toEqual(['native', 'native', 'native']);
  const files = fs.readdirSync(app.verdicts).map((name) => path.join(app.verdicts, name));
  const modes = [app.verdicts, ...files].map((file) => fs.statSync(file).mode & 0o777);
  expect(modes).toEqual([0o700, 0o600]);

  fs.truncateSync(files[0], 20);
  expect(await app.start()).toEqual(native(1));
  fs.chmodSync(app.verdicts, 0o777);
  expect(await app.start()).toEqual(native(1));
});

onLinux('without a home to write in, the temporary directory remembers', async () => {
  const app = application(intact);
  expect(await app.start({ HOME: app.binary })).toEqual(native(1));
  expect(await app.start({ HOME: app.binary })).toEqual(native(0));
});

onLinux.each([
  ['times out', () => compiled('for (;;)'), { timeout: 200 }, /ETIMEDOUT/],
  ['is killed', () => compiled('raise(9)'), {}, /SIGKILL while loading/],
  ['cannot start', intact, { cwd: '/nonexistent' }, /ENOENT while starting/],
])('a trial that %s gives the fallback, and is no verdict', async (_, change, options, reason) => {
  const app = application(change);
  expect(await app.start({ SPAWN_OPTIONS: JSON.stringify(options) })).toEqual(fallback(1, reason));
  expect([app.HOME, app.TMPDIR].flatMap((directory) => fs.readdirSync(directory))).toEqual([]);
});

onLinux.each([
  ['Electron', "process.versions.electron = '30.0.0';"],
  ['a single executable', "require('node:sea').isSea = () => true;"],
  ['an executable of another name', "process.execPath += '-app';"],
])('%s is never started again', async (_, disguise) => {
  const reason = /not a plain Node\)\. Set SHMKIT_BACKEND=native/;
  expect(await application(intact).start({}, disguise + APP)).toEqual(fallback(0, reason));
});

onLinux(
  "a runtime that lacks V8's functions, which Windows needs for columns, passes",
  async () => {
    const app = application(intact);
    const preload = path.join(app.HOME, 'preload.js');
    const refusal = `
    const { dlopen } = process;
    process.dlopen = (library, file) => {
      dlopen(library, file);
      library.exports.segmentShare = () => {
        throw Object.assign(new Error('no V8'), { code: 'ERR_SHMKIT_PERMISSION' });
      };
    };`;
    fs.writeFileSync(preload, refusal);
    const SPAWN_OPTIONS = JSON.stringify({ env: { NODE_OPTIONS: `--require "${preload}"` } });
    expect(await app.start({ SPAWN_OPTIONS })).toEqual(native(1));
  },
);

onLinux('a binary compiled here is loaded even if it cannot be tried', async () => {
  const app = application(intact, BINARY);
  expect(await app.start({}, `process.execPath += '-app';${APP}`)).toEqual(native(0));
});

onLinux("a worker thread's trial runs nothing that NODE_OPTIONS preloads", async () => {
  const app = application(intact);
  const preload = path.join(app.HOME, 'preload.js');
  fs.writeFileSync(preload, `if (process.ppid !== ${process.pid}) process.exit(1);`);
  const source = `new (require('node:worker_threads').Worker)(${JSON.stringify(APP)}, { eval: true })`;
  expect(await app.start({ NODE_OPTIONS: `--require "${preload}"` }, source)).toEqual(native(1));
});

onLinux('doctor tries the binary on any system, and outlives one that crashes', async () => {
  expect(await application(intact, BINARY).doctor()).toMatchObject({ code: 0, trial: 'passed' });
  expect(await application(crashing, BINARY).doctor()).toMatchObject({
    code: 1,
    backend: 'js',
    trial: 'failed',
    reason: expect.stringContaining('SIGSEGV while loading'),
  });
});
