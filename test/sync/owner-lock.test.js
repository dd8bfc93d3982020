// OwnerLock between real threads and processes.
const { runTogether, start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');
const { lockedCount } = require('./locked-count');

const create = () => track(lockedCount(uniqueName()));

/** An agent that tries for the lock once and then stands still, in the lock or in its turnstile. */
async function stopAtLock(where, { name }, { acquired }) {
  const tryOnce = async ({ send, receive }, name) => {
    const shared = require('./sync/locked-count').lockedCount(name);
    send(shared.lock.tryAcquire());
    await receive();
    shared.close();
  };
  const agent = start(where, tryOnce, name);
  expect(await agent.receive()).toBe(acquired);
  return agent;
}

/** Leaves the lock free, with such an agent in its turnstile. */
async function stopInTurnstile(where, shared) {
  expect(shared.lock.tryAcquire()).toBe(true);
  const agent = await stopAtLock(where, shared, { acquired: false });
  shared.lock.release();
  return agent;
}

describe.each(AGENT_KINDS)('with another %s', (where) => {
  test('one holds the lock at a time', async () => {
    const { name, count } = create();
    const increment = async ({ barrier }, _, name) => {
      const { lock, count } = require('./sync/locked-count').lockedCount(name);
      const { sleep } = require('../dist/sync/alarms');
      await barrier();
      for (let round = 0; round < 200; round++) {
        lock.run(() => {
          const seen = count[0];
          if (round % 10 === 0) sleep(1);
          count[0] = seen + 1;
        });
      }
    };
    await runTogether(where, 3, increment, name);
    expect(count[0]).toBe(600);
  });

  test('a holder keeps the lock until it dies', async () => {
    const shared = create();
    const holder = await stopAtLock(where, shared, { acquired: true });
    expect(() => shared.lock.run(() => {}, 100)).toThrow(/locked for 100 ms/);
    expect(shared.turnstile[0]).toBe(0);
    const waiting = shared.lock.runAsync(async () => 'ran', { timeout: 10_000 }, Error);
    await holder.kill();
    expect(await waiting).toBe('ran');
  });

  test('a dead waiter loses its turn at once', async () => {
    const shared = create();
    const waiter = await stopInTurnstile(where, shared);
    expect(shared.lock.tryAcquire()).toBe(false);
    shared.lock.stopWaiting();
    await waiter.kill();
    expect(shared.lock.tryAcquire()).toBe(true);
  });

  test.each([
    ['an asynchronous wait', (lock) => lock.runAsync(async () => 1, { timeout: 10_000 }, Error)],
    ['a wait with little patience', (lock) => lock.run(() => 1, 1)],
  ])('a paused waiter loses its turn to %s', async (_, wait) => {
    const shared = create();
    await stopInTurnstile(where, shared);
    expect(await wait(shared.lock)).toBe(1);
    expect(shared.lock.tryAcquire()).toBe(true);
  });

  test('a busy holder does not starve a waiter', async () => {
    const { name, lock, count } = create();
    const hog = ({ send }, name) => {
      const { lock, count } = require('./sync/locked-count').lockedCount(name);
      const { sleep } = require('../dist/sync/alarms');
      send('busy');
      for (;;) {
        lock.run(() => {
          Atomics.add(count, 0, 1);
          sleep(5);
        });
      }
    };
    await start(where, hog, name).receive();
    // Counted in the other's turns, from when this thread is in line, and not in time.
    const overtaken = [];
    while (overtaken.length < 9) {
      if (lock.tryAcquire()) lock.release();
      else {
        const before = Atomics.load(count, 0);
        overtaken.push(
          await lock.runAsync(async () => count[0] - before, { timeout: 10_000 }, Error),
        );
      }
    }
    // The median, since a waiter that the system sets aside for long rightly loses its turn.
    expect(overtaken.sort((a, b) => a - b)[4]).toBeLessThanOrEqual(1);
  });
});
