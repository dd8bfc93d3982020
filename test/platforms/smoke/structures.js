// What each family does in one thread. sharing.js takes every shared structure across threads.
const assert = require('node:assert/strict');
const { inspect } = require('node:util');
const shmkit = require('shmkit');
const { track } = require('../../support/cleanup');
const { fillMap, range } = require('../../support/fill');
const { until } = require('../../support/until');

const make = (kind, options) => track(new shmkit[kind]({ maxBytes: '256KB', ...options }));

module.exports = {
  async 'a map fills, expires, prints and closes'() {
    const map = make('SharedMap');
    map.set('brief', 1, { ttl: 5 });
    await until(() => !map.has('brief'));
    map.purgeExpired();
    const count = fillMap(map, 'v'.repeat(100));
    assert.ok(count > 500);
    assert.equal(new Map(map).size, count);
    assert.match(inspect(map), /SharedMap/);
    assert.throws(() => map.get({}), TypeError);
    map[Symbol.dispose]();
    assert.throws(() => map.get('key0'), shmkit.ShmkitError);
    assert.throws(() => map.get('key0'), { code: 'ERR_SHMKIT_CLOSED' });
  },

  async 'a cache evicts, and loads once for many callers'() {
    const cache = make('SharedCache', { max: 3, policy: 'lru', shards: 1 });
    for (const key of 'abcad') cache.set(key, 1);
    assert.deepEqual([...cache.keys()].sort(), ['a', 'c', 'd']);
    let loads = 0;
    const values = await Promise.all(range(5, () => cache.fetch('e', async () => ++loads)));
    assert.deepEqual(values, [1, 1, 1, 1, 1]);
  },

  'atomics are exact, and refuse to overflow'() {
    const array = track(new shmkit.AtomicArray({ type: 'int64', length: 1 }));
    assert.equal(array.add(0, 2n ** 63n - 1n), 2n ** 63n - 1n);
    assert.throws(() => array.add(0, 1n), RangeError);
  },

  'ordered structures agree with a sort'() {
    const scores = range(500, (i) => (i * 7919) % 500);
    const [set, map, queue] = ['SortedSet', 'SortedMap', 'PriorityQueue'].map((kind) => make(kind));
    for (const score of scores) {
      set.add(`m${score}`, score);
      map.set(score, 'v');
      queue.push(score, score);
    }
    const ranks = range(500, (i) => set.rank(`m${i}`));
    for (const order of [ranks, [...map.keys()], range(500, () => queue.poll())]) {
      assert.deepEqual(order, range(500));
    }
  },

  'sketches estimate'() {
    const keys = range(2000, (i) => `user:${i}`);
    const filter = track(new shmkit.BloomFilter({ capacity: 2000 }));
    const sketch = track(new shmkit.HyperLogLog());
    filter.addMany(keys);
    sketch.addMany(keys);
    assert.equal(filter.hasMany(keys).count(), 2000);
    assert.ok(filter.hasMany(Int32Array.from(range(2000))).count() < 60);
    assert.ok(Math.abs(sketch.count() - 2000) < 40);
  },

  async 'a limiter, a breaker and metrics count'() {
    const limiter = track(new shmkit.RateLimiter({ limit: 2, window: 3_600_000, maxKeys: 10 }));
    const allowed = range(3, () => limiter.consume('key').allowed);
    assert.deepEqual(allowed, [true, true, false]);

    const breaker = track(new shmkit.CircuitBreaker({ failureThreshold: 1, resetTimeout: 1e6 }));
    const fail = () => breaker.run(async () => JSON.parse(''));
    await assert.rejects(fail(), SyntaxError);
    await assert.rejects(fail(), { code: 'ERR_SHMKIT_CIRCUIT_OPEN' });

    const metrics = make('Metrics');
    metrics.histogram({ name: 'wait', help: 'A wait.', buckets: [1, 2] }).observe(1.5);
    assert.match(metrics.text(), /le="1"} 0\n.*le="2"} 1\n/);
  },

  async 'a write-through cache and a single flight call out'() {
    const rows = new Map();
    const store = {
      get: async (key) => rows.get(key),
      put: async (key, value) => void rows.set(key, value),
      del: async (key) => void rows.delete(key),
    };
    const cache = new shmkit.WriteThroughCache({ cache: make('SharedCache'), store });
    await cache.set('key', 1);
    assert.deepEqual([rows.get('key'), await cache.get('key')], [1, 1]);
    assert.equal(await track(new shmkit.SingleFlight()).run('key', async () => 2), 2);
  },

  'the private structures answer'() {
    const trie = track(new shmkit.Trie(['car', 'cart', 'dog']).share());
    assert.deepEqual([...trie.withPrefix('ca')], ['car', 'cart']);

    const ranges = new shmkit.RangeSet();
    ranges.add(0, 10);
    ranges.delete(3, 5);
    assert.deepEqual([ranges.has(2), ranges.has(3)], [true, false]);

    const ring = new shmkit.HashRing({ nodes: ['a', 'b', 'c'] });
    assert.deepEqual(ring.getMany('key', 3).sort(), ['a', 'b', 'c']);

    const pool = new shmkit.BufferPool({ size: 8, max: 1 });
    const buffer = pool.acquire();
    pool.release(buffer);
    assert.equal(pool.acquire(), buffer);
  },
};
