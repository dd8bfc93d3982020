const { setTimeout: sleep } = require('node:timers/promises');
const { start } = require('../support/agent');
const { testIf } = require('../support/environment');

const LOCK_TIMEOUT = 400;

async function writeInThreads({ shmkit, send, receive }, type, options) {
  const { Worker } = require('node:worker_threads');
  const { handle } = new shmkit[type](options);
  const { lockTimeout } = options;
  const source = `
    const { parentPort, workerData: { main, type, handle, lockTimeout } } = require('node:worker_threads');
    const structure = require(main)[type].from(handle, { lockTimeout });
    const big = Buffer.alloc(400_000);
    parentPort.postMessage('writing');
    for (;;) structure.set(...(type === 'SharedMap' ? ['key', big] : [big]));`;
  const workerData = { main: require.resolve('shmkit'), type, handle, lockTimeout };
  const workers = [1, 2, 3].map(() => new Worker(source, { eval: true, workerData }));
  const errors = [];
  for (const worker of workers) worker.on('error', (error) => errors.push(error.message));
  await Promise.all(workers.map((worker) => require('node:events').once(worker, 'message')));
  send('writing');
  await receive();
  await Promise.all(workers.map((worker) => worker.terminate()));
  return errors;
}

testIf(process.platform !== 'win32')('a process that is stopped blames no holder', async () => {
  const writers = Object.entries({ SharedMap: { shards: 1 }, SharedValue: { initial: 0 } }).map(
    ([type, options]) =>
      start('process', writeInThreads, type, {
        maxBytes: '4MB',
        lockTimeout: LOCK_TIMEOUT,
        ...options,
      }),
  );
  for (const writer of writers) await writer.receive();
  for (let round = 0; round < 3; round++) {
    for (const writer of writers) writer.signal('SIGSTOP');
    await sleep(LOCK_TIMEOUT + 50);
    for (const writer of writers) writer.signal('SIGCONT');
    await sleep(30);
  }
  for (const writer of writers) writer.send('stop');
  expect(await Promise.all(writers.map((writer) => writer.result()))).toEqual([[], []]);
});
