// Locks whose holders are other threads and processes, alive and dead.
const { setTimeout: sleep } = require('node:timers/promises');
const shmkit = require('shmkit');
const { runTogether, start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, testIf, uniqueName } = require('../support/environment');
const { SIDES, holder, visit } = require('./sides');

const make = (kind, options) => track(new shmkit[kind]({ ...options, name: uniqueName() }));

/** An agent that takes one guard, of the lock itself or of its `side`, and never releases it. */
function taker({ shmkit, send, receive }, handle, side) {
  const lock = shmkit[handle.kind].from(handle);
  send('ready');
  send((lock[side] ?? lock).acquireSync().recovered);
  return receive();
}

async function takenBy(where, lock, side) {
  const agent = start(where, taker, lock.handle, side);
  await agent.receive();
  await agent.receive();
  return agent;
}

async function untilReadersAreBarred({ read }) {
  for (let guard; (guard = read.tryAcquire()); await sleep(1)) guard.release();
}

describe.each(AGENT_KINDS)('held by a %s', (where) => {
  describe.each(Object.entries(SIDES))('%s', (label, { kind, options, held, wanted }) => {
    test('stays with it while it lives, and is recovered, once, after two deaths', async () => {
      const lock = make(kind, options);
      const first = start(where, holder, label, lock.handle);
      expect(await first.receive()).toBe(false);
      if (where === 'process') first.signal('SIGSTOP');
      expect(() => wanted(lock).acquireSync({ timeout: 5 })).toFailWith('TIMEOUT');
      await first.kill();

      // This one gets the slot of the first.
      const second = start(where, holder, label, lock.handle);
      expect(await second.receive()).toBe(true);
      const waiting = wanted(lock).acquire({ timeout: 10_000 });
      expect(wanted(lock).tryAcquire()).toBeUndefined();
      await second.kill();
      const guard = await waiting;
      expect(guard.recovered).toBe(true);
      guard.release();

      expect(lock.stats().recoveries).toBe(2 * (options.permits ?? 1));
      for (let i = 0; i < 2; i++) visit(held(lock));
      expect(visit(wanted(lock))).toBe(false);
    });
  });

  test('a dead holder is noticed by tryAcquire, even with permits to spare', async () => {
    const [mutex, semaphore] = [make('Mutex'), make('Semaphore', { permits: 2 })];
    const agents = await Promise.all([takenBy(where, mutex), takenBy(where, semaphore)]);
    // The other permit is not this thread's, so waiting for it is no deadlock.
    const own = semaphore.tryAcquire();
    expect(() => semaphore.acquireSync({ timeout: 1 })).toFailWith('TIMEOUT');
    own.release();
    expect(mutex.tryAcquire()).toBeUndefined();
    await Promise.all(agents.map((agent) => agent.kill()));
    await sleep(2);
    const guards = [mutex.tryAcquire(), semaphore.tryAcquire(), semaphore.tryAcquire()];
    expect(guards.map((guard) => guard.recovered)).toEqual([true, true, false]);
  });

  test('a writer that dies waiting bars no reader, and has spoilt nothing', async () => {
    const lock = make('RwLock');
    const share = lock.read.tryAcquire();
    const writer = start(where, taker, lock.handle, 'write');
    await untilReadersAreBarred(lock);
    // The writer waits for this thread, which therefore may not wait for the writer.
    expect(visit(lock.read)).toBe(false);
    share.release();
    await writer.receive();
    await writer.receive();
    writer.send('end');
    await writer.result();
    expect(visit(lock.write)).toBe(true);

    const second = lock.read.tryAcquire();
    const doomed = start(where, taker, lock.handle, 'write');
    await untilReadersAreBarred(lock);
    await doomed.kill();
    second.release();
    expect([visit(lock.read), visit(lock.write)]).toEqual([false, false]);
  });

  test('a writer gets in though the shares of readers always overlap', async () => {
    const lock = make('RwLock');
    const reader = start(
      where,
      async ({ shmkit, send }, handle) => {
        const { read } = shmkit.RwLock.from(handle);
        let share = read.tryAcquire();
        send('reading');
        for (let next; (next = read.tryAcquire()); share = next) share.release();
        share.release();
      },
      lock.handle,
    );
    await reader.receive();
    expect(visit(lock.write)).toBe(false);
    await reader.result();
  });

  test('no update under a mutex or a write lock is lost', async () => {
    const cells = make('AtomicArray', { type: 'int32', length: 2 });
    await runTogether(
      where,
      2,
      async ({ shmkit, barrier }, index, handles) => {
        const [cells, mutex, rwLock] = handles.map((handle) => shmkit[handle.kind].from(handle));
        await barrier();
        for (let i = 0; i < 20_000; i++) {
          for (const [cell, lock] of [mutex, rwLock.write].entries()) {
            const guard = index === 0 ? lock.acquireSync() : await lock.acquire();
            cells.set(cell, cells.get(cell) + 1);
            guard.release();
          }
        }
      },
      [cells.handle, make('Mutex').handle, make('RwLock').handle],
    );
    expect([cells.get(0), cells.get(1)]).toEqual([40_000, 40_000]);
  });
});

testIf(AGENT_KINDS.includes('process'))('a stopped holder resumes with its lock', async () => {
  const mutex = make('Mutex');
  const agent = start('process', holder, 'a mutex', mutex.handle);
  await agent.receive();
  agent.signal('SIGSTOP');
  await expect(mutex.acquire({ timeout: 150 })).rejects.toThrow('150 ms');
  agent.signal('SIGCONT');
  agent.send('release');
  expect([visit(mutex), mutex.stats().recoveries]).toEqual([false, 0]);
  await agent.result();
});
