// SIGKILL for a process and terminate() for a thread, while it writes, holds and waits.
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { Mutex, SharedMap, SharedQueue } = require('shmkit');
const { start } = require('../../support/agent');
const { track } = require('../../support/cleanup');
const { AGENT_KINDS, isNative, uniqueName } = require('../../support/environment');

/** Long values keep a writer under its lock for most of the time. */
const VALUE_BYTES = 500_000;
const MOST_KILLS = 60;

function writeForever({ shmkit, send }, handle, bytes) {
  const map = shmkit.SharedMap.from(handle);
  const values = [1, 2].map((byte) => Buffer.alloc(bytes, byte));
  map.set('value', values[0]);
  send('writing');
  for (let i = 0; ; i++) map.set('value', values[i % 2]);
}

for (const where of AGENT_KINDS) {
  exports[`a ${where} that dies in mid-write leaves a whole value`] = async () => {
    const map = track(new SharedMap({ name: uniqueName(), maxBytes: '4MB', shards: 1 }));
    // terminate() lets a call into the addon finish, so there it leaves nothing to repair.
    const interrupts = where === 'process' || !isNative;
    const done = (kills) => (interrupts ? map.stats().recoveries > 0 : kills === 3);
    for (let kills = 0; !done(kills); kills++) {
      assert.ok(kills < MOST_KILLS, 'no kill landed inside a write');
      const writer = start(where, writeForever, map.handle, VALUE_BYTES);
      await writer.receive();
      // No read comes first: it could take the lock, and so catch the writer waiting every time.
      await sleep(5);
      await writer.kill();
      const value = map.take('value');
      assert.ok([1, 2].some((byte) => value.equals(Buffer.alloc(VALUE_BYTES, byte))));
    }
    if (!interrupts) assert.equal(map.stats().recoveries, 0);
  };

  for (const wait of ['acquire', 'acquireSync']) {
    exports[`a ${where} that dies in ${wait} gives up its lock and its lease`] = async () => {
      const [held, awaited] = [0, 1].map(() => track(new Mutex({ name: uniqueName() })));
      const queue = track(new SharedQueue({ name: uniqueName(), maxBytes: '64KB' }));
      queue.offer('job');
      const guard = awaited.acquireSync();
      async function hold({ shmkit, send }, wait, handles) {
        const [held, awaited] = handles.slice(0, 2).map((handle) => shmkit.Mutex.from(handle));
        globalThis.kept = [held.acquireSync(), shmkit.SharedQueue.from(handles[2]).leaseSync()];
        send('holding');
        await awaited[wait]();
      }
      const holder = start(where, hold, wait, [held.handle, awaited.handle, queue.handle]);
      await holder.receive();
      await assert.rejects(held.acquire({ timeout: 120 }), { code: 'ERR_SHMKIT_TIMEOUT' });

      const patience = { timeout: 20_000 };
      const [next, lease] = await Promise.all([
        held.acquire(patience),
        queue.lease(patience),
        holder.kill(),
      ]);
      assert.deepEqual([next.recovered, lease.value, lease.attempts], [true, 'job', 2]);
      guard.release();
      assert.equal(awaited.tryAcquire().recovered, false);
    };
  }
}
