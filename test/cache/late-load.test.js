// A load that begins while a write is under way, after that write has looked for loads.
const { setImmediate: nextTurn } = require('node:timers/promises');
const { SharedCache } = require('shmkit');
const { start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { uniqueName } = require('../support/environment');
const { tableOf } = require('../support/table-of');

const STALE = { ttl: 60_000, staleWhileRevalidate: 60_000 };

/** Runs `before` and `after` around the cache's next call of that method of its backend table. */
function around(cache, method, before, after = () => {}) {
  const { inner } = tableOf(cache);
  inner[method] = (...args) => {
    delete inner[method];
    before();
    const result = inner[method](...args);
    after();
    return result;
  };
}

function scene() {
  const writer = track(new SharedCache({ maxBytes: '1MB' })).set('k', 1, { ttl: 30_000 });
  const reader = track(SharedCache.from(writer.handle));
  let finish;
  const loader = () => new Promise((resolve) => (finish = () => resolve('loaded')));
  return { writer, refresh: () => reader.fetch('k', loader, STALE), finish: () => finish() };
}

describe.each([
  ['put', (cache) => cache.set('k', 2), 2],
  ['apply', (cache) => cache.setMany([['k', 2]]), 2],
  ['swap', (cache) => cache.update('k', () => 2), 2],
  ['increment', (cache) => cache.increment('k'), 2],
  ['remove', (cache) => cache.delete('k'), undefined],
  ['take', (cache) => cache.take('k'), undefined],
  ['clear', (cache) => cache.clear(), undefined],
])('%s', (method, write, expected) => {
  test('beats a refresh that began inside it', async () => {
    const { writer, refresh, finish } = scene();
    around(writer, method, refresh);
    write(writer);
    finish();
    await nextTurn();
    expect(writer.get('k')).toBe(expected);
  });

  if (expected === undefined) return;

  test('does so though its thread gets no further than the write', async () => {
    const { writer, refresh, finish } = scene();
    around(writer, method, refresh, () => {
      throw new Error('died');
    });
    expect(() => write(writer)).toThrow('died');
    finish();
    await nextTurn();
    expect(writer.get('k')).toBe(expected);
  });
});

test('a refresh that nothing disturbs is stored with its own ttl', async () => {
  const { writer, refresh, finish } = scene();
  await refresh();
  finish();
  await nextTurn();
  expect([writer.get('k'), writer.ttl('k') > 100_000]).toEqual(['loaded', true]);
});

test("another thread's long set is never overwritten by a refresh", async () => {
  const name = uniqueName();
  const cache = track(new SharedCache({ name, maxBytes: '16MB', shards: 1 }));
  const phase = new Int32Array(new SharedArrayBuffer(4));
  const ROUNDS = 20;
  const writer = start(
    'thread',
    ({ shmkit }, name, phase, rounds) => {
      const cache = shmkit.SharedCache.open(name);
      const text = 'x'.repeat(4_000_000);
      for (let round = 0; round < rounds; round++) {
        while (Atomics.load(phase, 0) !== 1) Atomics.wait(phase, 0, 0, 1);
        Atomics.store(phase, 0, 2);
        cache.set('k', text);
        Atomics.store(phase, 0, 0);
      }
    },
    name,
    phase,
    ROUNDS,
  );
  for (let round = 0; round < ROUNDS; round++) {
    cache.set('k', 'old', { ttl: 30_000 });
    Atomics.store(phase, 0, 1);
    while (Atomics.load(phase, 0) === 1) await nextTurn();
    // Long enough for the set to have looked for loads, and too short for it to have copied the text.
    for (const end = performance.now() + 0.1; performance.now() < end;);
    const setHasReturned = async () => {
      while (Atomics.load(phase, 0) !== 0) await nextTurn();
    };
    await cache.fetch('k', () => setHasReturned().then(() => 'loaded'), STALE);
    await setHasReturned();
    await nextTurn();
    expect(cache.get('k').length).toBe(4_000_000);
  }
  await writer.result();
});
