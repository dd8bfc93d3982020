// Runs before every test file: picks the backend, gives the file a segment directory of its own,
// and fails the file if it leaves a segment, a process or a thread behind.
const channels = require('node:diagnostics_channel');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const vm = require('node:vm');
const { runCleanups } = require('./cleanup');

// Jest hands a test a copy of `process`, but children and workers inherit from the real one.
const environments = [process.env, vm.runInThisContext('process').env];

function setVariable(name, value) {
  for (const environment of environments) environment[name] = value;
}

// A portable build is for systems without /dev/shm, so it is tested on an ordinary file system.
const hasShm = process.env.SHMKIT_PORTABLE !== '1' && fs.existsSync('/dev/shm');
const parent = hasShm ? '/dev/shm' : os.tmpdir();
const directory = path.join(parent, `shmkit-test-${process.pid}-${process.hrtime.bigint()}`);
setVariable('SHMKIT_DIR', directory);
if (globalThis.SHMKIT_TEST_BACKEND) setVariable('SHMKIT_BACKEND', globalThis.SHMKIT_TEST_BACKEND);
else for (const environment of environments) delete environment.SHMKIT_BACKEND;

const children = [];
const threads = [];
const onChild = (message) => children.push(message.process);
const onThread = (message) => threads.push(message.worker);

// In hooks, because Jest runs none of them for a file whose tests are all skipped.
beforeAll(() => {
  fs.mkdirSync(directory, { mode: 0o700, recursive: true });
  channels.subscribe('child_process', onChild);
  channels.subscribe('worker_threads', onThread);
});

expect.extend(require('./matchers'));

afterEach(runCleanups);

afterAll(async () => {
  channels.unsubscribe('child_process', onChild);
  channels.unsubscribe('worker_threads', onThread);
  const liveChildren = children.filter((c) => c.pid && c.exitCode === null && !c.signalCode);
  const liveThreads = threads.filter((thread) => thread.threadId !== -1);
  const left = [
    ...liveChildren.map((child) => `process ${child.spawnargs.join(' ')}`),
    ...liveThreads.map((thread) => `thread ${thread.threadId}`),
    ...fs.readdirSync(directory).filter((file) => file.endsWith('.shmkit')),
  ];
  for (const child of liveChildren) child.kill('SIGKILL');
  await Promise.all(liveThreads.map((thread) => thread.terminate()));
  fs.rmSync(directory, { recursive: true, force: true });
  if (left.length > 0) throw new Error(`This test file left behind: ${left.join(', ')}`);
});
