// The fallback as Windows has it where no binary loads, as after a git install: really so there,
// and by imitation elsewhere. test/platforms/wine.js runs the binary.
const path = require('node:path');
const { run } = require('../support/agent');
const { scratchDirectory } = require('../support/cleanup');
const { STRUCTURES } = require('../support/structures');

const windows = {
  execArgv: ['--require', require.resolve('../support/as-windows')],
  env: { SHMKIT_BACKEND: undefined, SHMKIT_DIR: undefined },
};

test('without a binary the fallback is chosen, and every structure can be found by its name', async () => {
  const seen = await run(windows, ({ shmkit }) => {
    const { STRUCTURES } = require('./support/structures');
    const values = Object.entries(STRUCTURES).map(([name, { options, write, read }]) => {
      write(new shmkit[name]({ ...options, name }), 1);
      return read(shmkit[name].open(name));
    });
    return { platform: process.platform, backend: shmkit.backend, values };
  });
  expect(seen).toEqual({
    platform: 'win32',
    backend: { name: 'js', simd: 'scalar', reason: expect.stringMatching(/\S/) },
    values: Object.keys(STRUCTURES).map(() => 1),
  });
});

test('a worker shares by name, and its lock is recovered once it is terminated', async () => {
  const seen = await run(windows, async ({ shmkit }) => {
    const { Worker } = require('node:worker_threads');
    const queue = new shmkit.SharedQueue({ name: 'jobs', maxBytes: '64KB' });
    const mutex = new shmkit.Mutex({ name: 'lock' });
    const source = `
      const { Mutex, SharedQueue } = require(require('node:worker_threads').workerData);
      globalThis.guard = Mutex.open('lock').tryAcquire();
      SharedQueue.open('jobs').offer(process.platform);
      setInterval(() => {}, 1000);`;
    const worker = new Worker(source, { eval: true, workerData: require.resolve('shmkit') });
    const platform = await queue.take();
    const wasHeld = mutex.tryAcquire() === undefined;
    await worker.terminate();
    return { platform, wasHeld, recovered: (await mutex.acquire()).recovered };
  });
  expect(seen).toEqual({ platform: 'win32', wasHeld: true, recovered: true });
});

test('a save replaces a snapshot, though somebody has it open for a moment', async () => {
  const saveTwice = async ({ shmkit }, file) => {
    const files = require('node:fs/promises');
    const [map, copy] = [0, 1].map(() => new shmkit.SharedMap({ maxBytes: '256KB' }));
    await map.set('key', 1).save(file);
    const reader = await files.open(file);
    const { rename } = files;
    files.rename = (...paths) => rename(...paths).finally(() => reader.close());
    await map.set('key', 2).save(file);
    await copy.load(file);
    return copy.get('key');
  };
  expect(await run(windows, saveTwice, path.join(scratchDirectory(), 'snapshot'))).toBe(2);
});
