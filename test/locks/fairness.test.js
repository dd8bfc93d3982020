// Waiters against other threads that take the lock again as soon as they have released it.
const { setTimeout: sleep } = require('node:timers/promises');
const shmkit = require('shmkit');
const { start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');
const { SIDES, visit } = require('./sides');

const make = (kind, options) => track(new shmkit[kind]({ ...options, name: uniqueName() }));
const nap = new Int32Array(new SharedArrayBuffer(4));

/**
 * Keeps all of a side but for an instant at a time, and says how often it did so in a row. If it is
 * `paced`, it asks before each pass.
 */
async function greedy({ shmkit, send, receive }, label, handle, paced) {
  const { kind, hold, held } = require('./locks/sides').SIDES[label];
  const lock = shmkit[kind].from(handle);
  const nap = new Int32Array(new SharedArrayBuffer(4));
  while (await receive()) {
    const guards = hold(lock);
    let passes = 0;
    for (; passes < 30; passes++) {
      if (paced || passes === 0) {
        send('holding');
        await receive();
      }
      if (!paced) Atomics.wait(nap, 0, 0, 3);
      const { token } = guards.at(-1);
      guards.shift().release();
      const next = held(lock).tryAcquire();
      if (next !== undefined) guards.push(next);
      if (next?.token !== token + 1) break;
    }
    for (const guard of guards) guard.release();
    send(passes);
  }
}

/** Waits with `acquire`, says so, and blocks its event loop for good. */
function sleeper({ shmkit, send }, label, handle) {
  const { kind, wanted } = require('./locks/sides').SIDES[label];
  void wanted(shmkit[kind].from(handle)).acquire();
  send('waiting');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
}

describe.each(Object.entries(SIDES))('%s', (label, { kind, options, held, wanted, hold }) => {
  test.each(AGENT_KINDS)('a greedy %s passes a wait only a few times', async (where) => {
    const lock = make(kind, options);
    const agent = start(where, greedy, label, lock.handle, true);
    agent.send(true);
    let news = await agent.receive();
    const waiting = wanted(lock).run(() => {});
    for (; news === 'holding'; news = await agent.receive()) {
      await sleep(2);
      agent.send('go');
      // Busy at the instant when the lock is free, so that it cannot win by luck.
      Atomics.wait(nap, 0, 0, 15);
    }
    await waiting;
    expect(news).toBeLessThan(10);
  });

  test('a greedy thread passes a blocking wait only a few times', async () => {
    const lock = make(kind, options);
    const agent = start('thread', greedy, label, lock.handle, false);
    const passes = [];
    for (let round = 0; round < 3; round++) {
      agent.send(true);
      await agent.receive();
      agent.send('go');
      visit(wanted(lock));
      passes.push(await agent.receive());
    }
    // The median, since a waiter that the system does not run is passed by design.
    expect(passes.sort((a, b) => a - b)[1]).toBeLessThan(15);
  });

  test('a waiter whose event loop is blocked keeps nobody out', async () => {
    const lock = make(kind, options);
    const guards = hold(lock);
    await start('thread', sleeper, label, lock.handle).receive();
    for (const guard of guards) guard.release();
    for (let i = 0; i < 300; i++) expect(visit(held(lock))).toBe(false);
  });
});

test('waiting readers go in together between two writers', async () => {
  const { read, write } = make('RwLock');
  const log = [];
  const first = write.tryAcquire();
  const reads = [1, 2, 3].map(() => read.run(() => log.push('read')));
  const writes = Array.from({ length: 300 }, () => write.run(() => log.push('write')));
  first.release();
  await Promise.all([...reads, ...writes]);
  expect(log.indexOf('read')).toBeLessThanOrEqual(256);
  expect(log.lastIndexOf('read') - log.indexOf('read')).toBe(2);
});
