const shmkit = require('shmkit');
const { run } = require('./support/agent');
const { isNative, testIf } = require('./support/environment');

const EXPORTS = [
  'AtomicArray',
  'AtomicFlag',
  'BitSet',
  'BloomFilter',
  'BufferPool',
  'CircuitBreaker',
  'Columns',
  'Counter',
  'CountingBloomFilter',
  'FeatureFlags',
  'FrozenArray',
  'GCounter',
  'GSet',
  'HashRing',
  'HyperLogLog',
  'LWWRegister',
  'Metrics',
  'Mutex',
  'ORSet',
  'ObjectPool',
  'PNCounter',
  'PackedArray',
  'PriorityQueue',
  'RangeSet',
  'RateLimiter',
  'RingBuffer',
  'RwLock',
  'Semaphore',
  'SharedCache',
  'SharedMap',
  'SharedQueue',
  'SharedSet',
  'SharedTrie',
  'SharedValue',
  'ShmkitError',
  'SingleFlight',
  'SortedMap',
  'SortedSet',
  'Trie',
  'WaitGroup',
  'WriteThroughCache',
  'addScaled',
  'backend',
  'binarySearch',
  'convert',
  'count',
  'countWhere',
  'defineFlags',
  'dot',
  'findIndex',
  'includes',
  'indexOf',
  'indexOfNear',
  'indicesOf',
  'lastIndexOf',
  'lowerBound',
  'max',
  'min',
  'mismatch',
  'prefixSum',
  'sort',
  'sum',
  'upperBound',
  'where',
];

const backendWith = (env) => run({ env }, ({ shmkit }) => shmkit.backend);

test('exports the public names and no others', () => {
  expect(Object.keys(shmkit).sort()).toEqual(EXPORTS);
});

test.each([
  ['shmkit/express-rate-limit', ['SharedStore']],
  ['shmkit/keyv', ['KeyvShared']],
  ['shmkit/redis', ['RedisRateLimiter', 'TieredCache', 'replicate']],
])('%s exports its names and no others', (entry, names) => {
  expect(Object.keys(require(entry)).sort()).toEqual(names);
});

test('backend says which is in use, and why it is not the addon', () => {
  const rest = isNative ? {} : { reason: expect.stringContaining('SHMKIT_BACKEND') };
  const name = globalThis.SHMKIT_TEST_BACKEND;
  expect(shmkit.backend).toEqual({ name, simd: expect.any(String), ...rest });
});

test('require and import give the same classes', async () => {
  const same = await run('process', async ({ shmkit }) => {
    const imported = await import('shmkit');
    return Object.keys(shmkit).filter((name) => imported[name] === shmkit[name]);
  });
  expect(same.sort()).toEqual(EXPORTS);
});

testIf(isNative)('an unknown SHMKIT_BACKEND is refused on loading', async () => {
  await expect(backendWith({ SHMKIT_BACKEND: 'wasm' })).rejects.toMatchObject({
    name: 'RangeError',
    message: expect.stringMatching(/SHMKIT_BACKEND(?=.*wasm)(?=.*auto)(?=.*native)(?=.*js)/),
  });
});

test('an unknown SHMKIT_SIMD is refused on loading', async () => {
  await expect(backendWith({ SHMKIT_SIMD: 'mmx' })).rejects.toMatchObject({
    name: 'RangeError',
    message: expect.stringMatching(/SHMKIT_SIMD(?=.*mmx)(?=.*scalar)(?=.*avx512)/),
  });
});

testIf(isNative)('loading leaves out the fallback and the slow built-in modules', async () => {
  const loaded = await run('process', () => {
    const Module = require('node:module');
    const original = Module.prototype.require;
    const loaded = [];
    Module.prototype.require = function (id) {
      loaded.push(id);
      return original.call(this, id);
    };
    require('shmkit');
    return loaded;
  });
  expect(loaded.length).toBeGreaterThan(1);
  expect(
    loaded.filter((id) => /^node:(v8|crypto|cluster|worker_threads|os)$|\/js\//.test(id)),
  ).toEqual([]);
});
