// What must work under any fake timers. Each runner's file beside this one installs its own.
const assert = require('node:assert');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { Worker } = require('node:worker_threads');

const TIMEOUT = { code: 'ERR_SHMKIT_TIMEOUT' };

const PEER = `
  const { workerData: { main, queue, cache } } = require('node:worker_threads');
  const { SharedCache, SharedQueue } = require(main);
  const ttl = SharedCache.from(cache).ttl('long');
  setTimeout(() => SharedQueue.from(queue).offer(ttl), 20);`;

module.exports = async function scenario(shmkit) {
  const queue = new shmkit.SharedQueue({ maxBytes: '64KB' });
  const cache = new shmkit.SharedCache({ maxBytes: '1MB' });
  cache.set('long', 1, { ttl: 600_000 }).set('short', 1, { ttl: 5 });

  await assert.rejects(queue.take({ timeout: 30 }), TIMEOUT);
  assert.throws(() => queue.takeSync({ timeout: 5 }), TIMEOUT);
  assert.equal(cache.get('short'), undefined);

  const next = queue.take();
  queue.offer('here');
  assert.equal(await next, 'here');

  const never = () => new Promise(() => {});
  await assert.rejects(cache.fetch('slow', never, { timeout: 5 }), TIMEOUT);

  const mutex = new shmkit.Mutex();
  await mutex.run(() => assert.rejects(mutex.run(never, { timeout: 5 }), TIMEOUT));

  const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'shmkit-fake-'));
  try {
    await cache.save(path.join(directory, 'saved'));
    await cache.load(path.join(directory, 'saved'));
  } finally {
    fs.rmSync(directory, { recursive: true });
  }

  const workerData = { main: require.resolve('shmkit'), queue: queue.handle, cache: cache.handle };
  const exited = once(new Worker(PEER, { eval: true, workerData }), 'exit');
  const ttl = await queue.take();
  assert.ok(ttl > 500_000 && ttl <= 600_000, `another thread sees a ttl of ${ttl}`);
  await exited;
  for (const structure of [queue, cache, mutex]) structure.close();
};
