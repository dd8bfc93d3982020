// Eviction and figures. The cache's methods are in map-methods.test.js.
const { SharedCache } = require('shmkit');
const { run } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');
const { deleteEach, range } = require('../support/fill');
const { Random } = require('../support/random');

const make = (options) => track(new SharedCache({ maxBytes: '1MB', ...options }));

describe.each(['s3fifo', 'lru'])('%s', (policy) => {
  test.each([
    ['16KB', 1],
    ['256KB', 1],
    ['512KB', 16],
  ])('no set fails in %s and %i shards, from 10 bytes to maxEntryBytes', (maxBytes, shards) => {
    const cache = make({ policy, maxBytes, shards });
    const { usedBytes } = cache.stats();
    const random = new Random(shards);
    const source = range(cache.maxEntryBytes, (i) => 'abcdefg'[i % 7]).join('');
    for (let i = 0; i < 4000; i++) {
      const key = `k${1000 + random.below(500)}`;
      const value = source.slice(-random.size(10, cache.maxEntryBytes - key.length));
      if (cache.set(key, value).peek(key) !== value) throw new Error(`Set ${i} was lost`);
      cache.get(`k${1000 + random.below(500)}`);
    }
    expect(cache.stats().evictions).toBeGreaterThan(0);
    deleteEach(cache);
    expect(cache.stats()).toMatchObject({ usedBytes, size: 0 });
  });

  test.each([
    [1000, undefined],
    [1000, 16],
    [5000, undefined],
    [3, 16],
    [1, undefined],
  ])('max: %i with shards: %p holds that many keys, and never more', (max, shards) => {
    const cache = make({ policy, max, shards, maxBytes: '16MB' });
    for (const key of range(max)) cache.set(`key${key}`, key);
    expect(range(max).filter((key) => cache.peek(`key${key}`) !== key)).toEqual([]);
    cache.set('key0', 'overwritten');
    expect(cache.stats()).toMatchObject({ size: max, evictions: 0 });
    const wrong = range(1000).filter((key) => !cache.set(key, key).has(key) || cache.size !== max);
    expect(wrong).toEqual([]);
    expect(cache.stats().evictions).toBe(1000);
  });

  test('every kind of write evicts to make room', () => {
    const cache = make({ policy, maxBytes: '32KB' });
    const value = 'x'.repeat(200);
    const writes = [
      (key) => cache.setIfAbsent(key, value),
      (key) => cache.increment(key),
      (key) => cache.update(key, () => value),
      (key) => cache.set(key, 1).compareAndSet(key, 1, value),
      (key) => cache.set(key, 1).replace(key, value),
    ];
    const failed = range(5000).filter((key) => !writes[key % 5](key) || !cache.has(key));
    expect(failed).toEqual([]);
    cache.setMany(range(2000, (key) => [`many${key}`, value]));
    expect(cache.get('many1999')).toBe(value);
  });

  test('one large value does not flush a cache of small ones', () => {
    const cache = make({ policy });
    const random = new Random(7);
    for (let i = 0; i < 60_000; i++) {
      const key = random.below(30_000);
      if (cache.get(key) === undefined) cache.set(key, 'x'.repeat(40));
    }
    const before = cache.size;
    const large = 'y'.repeat(20_000);
    expect(cache.set('large', large).get('large')).toBe(large);
    expect(cache.size).toBeGreaterThan(before * 0.85);
  });

  test('uses most of its memory once it evicts', () => {
    const cache = make({ policy, shards: 1 });
    for (const key of range(20_000)) cache.set(key, 'x'.repeat(100));
    const { size, loadFactor, evictions } = cache.stats();
    expect(size).toBeGreaterThan(2 ** 20 / (108 + 48));
    expect(size + evictions).toBe(20_000);
    expect(loadFactor).toBeGreaterThan(0.9);
    expect(loadFactor).toBeLessThanOrEqual(1);
  });
});

test('lru with one shard evicts exactly as a list would', () => {
  const cache = make({ policy: 'lru', shards: 1, max: 20 });
  const random = new Random(4);
  const list = new Set();
  for (let step = 0; step < 5000; step++) {
    const key = random.below(50);
    const method = random.pick(['set', 'set', 'set', 'get', 'get', 'peek', 'has', 'delete']);
    if (method === 'set') cache.set(key, 'x'.repeat(random.below(3) * 40));
    else cache[method](key);
    const wasThere = method !== 'peek' && method !== 'has' && list.delete(key);
    if (method === 'set' || (method === 'get' && wasThere)) list.add(key);
    if (list.size > 20) list.delete(list.values().next().value);
    const [held, wanted] = [cache, list].map((each) => [...each.keys()].sort().join());
    if (held !== wanted)
      expect({ step, method, keys: held }).toEqual({ step, method, keys: wanted });
  }
  expect(cache.stats().evictions).toBeGreaterThan(500);
});

test('the default policy keeps popular keys through a scan that flushes lru', () => {
  const survivors = (options, read) => {
    const cache = make({ max: 200, ...options });
    for (const key of range(50)) cache.set(key, key);
    for (const key of range(200)) cache[read](key % 50);
    for (const key of range(2000)) cache.set(`once${key}`, key);
    return range(50).filter((key) => cache.has(key)).length;
  };
  expect(survivors({}, 'get')).toBe(50);
  expect(survivors({}, 'peek')).toBe(0);
  expect(survivors({ policy: 'lru' }, 'get')).toBe(0);
});

test('max gives a shard for each 512 entries at most', () => {
  expect(make({ maxBytes: '16MB', max: 100 }).maxEntryBytes).toBe(8 * 2 ** 20);
  expect(make({ maxBytes: '16MB', max: 1024 }).maxEntryBytes).toBe(4 * 2 ** 20);
});

test('only get and getMany count as hits and misses', () => {
  const cache = make().set('a', 1);
  for (const key of ['a', 'absent']) {
    for (const method of ['peek', 'has', 'ttl']) cache[method](key);
    cache.compareAndSet(key, 5, 6);
  }
  cache.update('a', (n) => n + 1);
  cache.increment('b');
  cache.take('b');
  expect([...cache]).toEqual([['a', 2]]);
  const untouched = { hits: 0, misses: 0, hitRate: 0, evictions: 0, expirations: 0, size: 1 };
  expect(cache.stats()).toMatchObject(untouched);
  cache.get('a');
  cache.getMany(['a', 'absent', 'a']);
  expect(cache.stats()).toMatchObject({ hits: 3, misses: 1, hitRate: 0.75 });
});

test.each(AGENT_KINDS)('the figures include those of a %s that has ended', async (where) => {
  const cache = make({ name: uniqueName(), max: 1 }).set('a', 1);
  cache.get('a');
  const use = ({ shmkit }, name) =>
    void shmkit.SharedCache.open(name).set('b', 2).getMany(['a', 'b']);
  await run(where, use, cache.name);
  await run(where, use, cache.name);
  expect(cache.stats()).toMatchObject({ hits: 3, misses: 2, evictions: 1, size: 1 });
});
