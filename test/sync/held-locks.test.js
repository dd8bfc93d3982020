// Asynchronous methods beside a live thread that keeps an internal lock, as a paused one does.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { runInNewContext } = require('node:vm');
const shmkit = require('shmkit');
const { hurry } = require('../../dist/sync/hurry');
const { start } = require('../support/agent');
const { defer, track } = require('../support/cleanup');
const { uniqueName } = require('../support/environment');

const isNative = shmkit.backend.name === 'native';

/** What the holder does without end, and what times out if it was caught with the lock. */
const USES = {
  consume: {
    work: (queue, big) => queue.offer(big) && queue.poll(),
    probe: (queue) => queue.size,
  },
  produce: {
    work: (queue, big) => queue.offer(big) && queue.poll(),
    probe: (queue) => queue.offer('probe'),
  },
  prioritize: {
    work: (queue, big) => queue.push(big, 1) && queue.poll(),
    probe: (queue) => queue.peek(),
  },
  write: { work: (cache, big) => cache.set('big', big), probe: (cache) => cache.get('big') },
  board: { work: (cache) => cache.clear(), probe: (cache) => cache.clear() },
};

/** Stops by a signal with the addon. On the fallback, it stops itself just before an unlock. */
function hold({ shmkit, send }, type, handle, source, gate) {
  const structure = shmkit[type].from(handle);
  const work = new Function(`return ${source}`)();
  const big = Buffer.alloc(200_000);
  if (gate) {
    const { store } = Atomics;
    Atomics.store = (words, at, value) => {
      if (value === 0 && Atomics.compareExchange(gate, 0, 1, 2) === 1) Atomics.wait(gate, 0, 2);
      return store(words, at, value);
    };
  }
  send('working');
  for (;;) work(structure, big);
}

function timesOut(call) {
  try {
    call();
    return false;
  } catch (error) {
    if (error.code !== 'ERR_SHMKIT_TIMEOUT') throw error;
    return true;
  }
}

/** A structure whose calls would block for good, since its lock's holder is paused. */
async function held(type, { work, probe }, options) {
  const sharing = { ...(isNative && { name: uniqueName() }), lockTimeout: Infinity };
  const structure = track(new shmkit[type]({ maxBytes: '4MB', ...sharing, ...options }));
  const impatient = track(shmkit[type].from(structure.handle, { lockTimeout: 20 }));
  const gate = isNative ? undefined : new Int32Array(new SharedArrayBuffer(4));
  const where = isNative ? 'process' : 'thread';
  const holder = start(where, hold, type, structure.handle, String(work), gate);
  await holder.receive();
  const resume = () => {
    if (isNative) return holder.signal('SIGCONT');
    Atomics.store(gate, 0, 0);
    Atomics.notify(gate, 0);
  };
  for (; ; resume(), await sleep(3)) {
    if (isNative) holder.signal('SIGSTOP');
    else for (Atomics.store(gate, 0, 1); Atomics.load(gate, 0) !== 2;) await sleep(1);
    await sleep(5);
    // Twice, because on a busy machine the first may meet a holder that has not stopped yet.
    if (timesOut(() => probe(impatient)) && timesOut(() => probe(impatient))) break;
  }
  return { structure, impatient, holder, resume };
}

async function expectLimitsToHold(call) {
  await expect(call({ timeout: 30 })).rejects.toMatchObject({ code: 'ERR_SHMKIT_TIMEOUT' });
  const signal = AbortSignal.timeout(10);
  await expect(call({ signal })).rejects.toMatchObject({ name: 'TimeoutError' });
}

test('take and lease keep their limits, and outlast the death of the holder', async () => {
  const { structure: queue, holder } = await held('SharedQueue', USES.consume);
  await expectLimitsToHold((wait) => queue.take(wait));
  await expectLimitsToHold((wait) => queue.lease(wait));
  const values = (async () => {
    for await (const value of queue) if (value === 'last') return value;
  })();
  await holder.kill();
  await queue.put('last');
  expect(await values).toBe('last');
});

test('put keeps its limits, and goes in once when the lock is free', async () => {
  const { structure: queue, holder } = await held('SharedQueue', USES.produce);
  await expectLimitsToHold((wait) => queue.put('refused', wait));
  const puts = [queue.put('first'), queue.put('second')];
  await holder.kill();
  await Promise.all(puts);
  const texts = queue.pollMany(1000).filter((value) => value.length < 10 && value !== 'probe');
  expect(texts).toEqual(['first', 'second']);
});

test("a priority queue's take keeps its limits, and goes on when the holder does", async () => {
  const { structure: queue, resume } = await held('PriorityQueue', USES.prioritize);
  await expectLimitsToHold((wait) => queue.take(wait));
  const taken = queue.take();
  resume();
  expect(await taken).toHaveLength(200_000);
});

test.each(['write', 'board'])('fetch keeps its limits beside a paused %s', async (use) => {
  const {
    structure: cache,
    impatient,
    holder,
  } = await held('SharedCache', USES[use], { shards: 1 });
  const load = jest.fn(() => 'loaded');
  await expectLimitsToHold((wait) => cache.fetch('key', load, wait));
  await expect(impatient.fetch('key', load)).rejects.toThrow('lockTimeout');
  const values = Promise.all([cache.fetch('key', load), cache.fetch('key', load)]);
  await holder.kill();
  expect(await values).toEqual(['loaded', 'loaded']);
  expect(load).toHaveBeenCalledTimes(1);
});

test('a write-through cache keeps its limits, and leaves the store alone', async () => {
  const { structure: cache } = await held('SharedCache', USES.write, { shards: 1 });
  const store = { get: jest.fn(), put: jest.fn(), del: jest.fn() };
  const through = new shmkit.WriteThroughCache({ cache, store });
  await expectLimitsToHold((wait) => through.get('key', wait));
  await expectLimitsToHold((wait) => through.set('key', 1, wait));
  await expectLimitsToHold((wait) => through.delete('key', wait));
  for (const method of Object.values(store)) expect(method).not.toHaveBeenCalled();
});

test('save and load let timers run until the lock is free', async () => {
  const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'shmkit-held-'));
  defer(() => fs.rmSync(directory, { recursive: true }));
  const [source, copy] = ['source', 'copy'].map((name) => path.join(directory, name));
  await track(new shmkit.SharedMap({ maxBytes: '1MB' }))
    .set('key', 1)
    .save(source);
  const { structure: map, holder } = await held('SharedMap', USES.write, { shards: 1 });
  const both = Promise.all([map.load(source), map.save(copy)]);
  expect(await Promise.race([both, sleep(50, 'waiting')])).toBe('waiting');
  await holder.kill();
  await both;
  expect([map.get('key'), fs.existsSync(copy)]).toEqual([1, true]);
});

describe('a synchronous call still waits out its lockTimeout', () => {
  const lockTimeout = 80;

  /** Gives a function that reads from a locked map, and notes how long that took to time out. */
  async function timedReader(waits) {
    const { structure } = await held('SharedMap', USES.write, { shards: 1 });
    const map = track(shmkit.SharedMap.from(structure.handle, { lockTimeout }));
    return () => {
      const start = performance.now();
      if (timesOut(() => map.get('big'))) waits.push(performance.now() - start);
    };
  }

  class Point {}

  test.each([
    ['a codec', (codec) => ({ codec })],
    ['types', (codec) => ({ types: { Point: { class: Point, ...codec } } })],
  ])('inside %s that an asynchronous method runs', async (_, optionsFor) => {
    const waits = [];
    const read = await timedReader(waits);
    const codec = { encode: () => (read(), 'point'), decode: () => (read(), new Point()) };
    const cache = track(new shmkit.SharedCache({ maxBytes: '1MB', ...optionsFor(codec) }));
    const store = { get() {}, put() {}, del() {} };
    await new shmkit.WriteThroughCache({ cache, store }).set('key', new Point());
    // The later reads are of a value that the thread has kept.
    for (let i = 0; i < 3; i++) await cache.fetch('key', () => undefined);
    expect(waits.length).toBeGreaterThanOrEqual(6);
    expect(Math.min(...waits)).toBeGreaterThan(lockTimeout / 2);
  });

  test('after an asynchronous one was cut short', async () => {
    const waits = [];
    const read = await timedReader(waits);
    const call = () =>
      hurry(() => {
        for (;;);
      });
    expect(() => runInNewContext('call()', { call }, { timeout: 100 })).toThrow(/timed out/);
    await sleep(20);
    read();
    expect(waits[0]).toBeGreaterThan(lockTimeout / 2);
  });
});
