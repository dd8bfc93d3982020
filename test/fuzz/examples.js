// A valid call of every member that needs arguments, with every option that it takes. A new member
// that is missing here never gets past its checks, and that fails the run.
//
// Each example is a function of the episode `e`: `e.subject` is the object under test, `e.another()`
// makes a second like it, and `e.api` has the exports.
const { range } = require('../support/fill');
const { STRUCTURES } = require('../support/structures');

const codec = () => ({
  encode: (value) => Buffer.from(String(typeof value)),
  decode: (bytes) => bytes.length,
});
class Point {
  x = 1;
}
const types = () => ({
  Point: { class: Point, encode: ({ x }) => x, decode: (x) => Object.assign(new Point(), { x }) },
});
const sometimes = (e, options) => (e.random.below(3) === 0 ? options : {});
const wait = () => ({ timeout: 1, signal: new AbortController().signal });
const ttl = () => ({ ttl: 60_000 });
const key = (e) => e.random.pick(['key', 'key', 'other', 7, 7n, Uint8Array.of(1, 2, 3)]);
const value = (e) =>
  e.random.pick([
    1,
    'text',
    { list: [1, 'a'] },
    Buffer.alloc(40, 1),
    new Map([[1, 2]]),
    { at: new Point() },
  ]);
const placed = (e) => (e.random.below(2) === 0 ? { shared: true } : { name: e.newName() });
const named = (e) => ({ name: e.newName(), lockTimeout: 5 });
const table = (e) => ({
  maxBytes: '64KB',
  ...e.random.pick([{}, { codec: codec() }, { types: types() }]),
});
const sized = () => ({ maxBytes: '64KB' });
const store = () => ({ get: () => 1, put() {}, del() {} });
const cache = (e) => e.keep(new e.api.SharedCache({ maxBytes: '64KB', lockTimeout: 5 }));
const redis = (e) => ({ redis: e.redis, timeout: 2000 });
const rate = () => ({ limit: 5, window: 1000, burst: 5 });
const replica = () => ({ replica: 'a' });

/** The options of each shared structure, where there are more than test/support gives. */
const SHARED = {
  ...Object.fromEntries(Object.entries(STRUCTURES).map(([k, { options }]) => [k, () => options])),
  AtomicArray: (e) => ({ type: e.random.pick(['int32', 'float64']), length: 4, padded: false }),
  BloomFilter: () => ({ capacity: 1000, errorRate: 0.01 }),
  CountingBloomFilter: () => ({ capacity: 1000, errorRate: 0.01 }),
  HyperLogLog: () => ({ precision: 14 }),
  PackedArray: (e) => ({ length: 500, bits: 2 + e.random.below(31), signed: true, shared: true }),
  PriorityQueue: table,
  RateLimiter: () => ({ ...rate(), maxKeys: 100, whenFull: 'deny' }),
  RingBuffer: () => ({ type: 'int32', capacity: 300 }),
  SharedCache: (e) => ({ ...table(e), ...ttl(), shards: 2, max: 9, ttlJitter: 0.1, policy: 'lru' }),
  SharedMap: (e) => ({ ...table(e), ...ttl(), shards: 2 }),
  SharedQueue: (e) => ({ ...table(e), max: 4, maxAttempts: 1 }),
  SharedSet: sized,
  SharedValue: (e) => ({ ...table(e), initial: { a: 1 } }),
  SingleFlight: (e) => ({ ...sized(), ...sometimes(e, { types: types() }) }),
  SortedMap: table,
};

function sharedOptions(e) {
  const options = { ...SHARED[e.name](e), lockTimeout: 5 };
  if (e.sharing === 'named') return { ...options, name: e.newName(), allowUnshared: false };
  if (e.sharing === 'private' && options.shared) {
    delete options.shared;
    delete options.lockTimeout;
  }
  return options;
}

const CONSTRUCTORS = {
  ...Object.fromEntries(Object.keys(SHARED).map((name) => [name, (e) => [sharedOptions(e)]])),
  BufferPool: () => [{ size: 64, max: 2 }],
  GCounter: () => [replica()],
  GSet: () => [replica()],
  HashRing: () => [{ nodes: ['a', ['b', 2], { name: 'c', weight: 1 }], replicas: 8 }],
  KeyvShared: (e) => [{ ...sized(), ...named(e) }],
  LWWRegister: () => [replica()],
  ObjectPool: () => [{ create: () => ({}), reset() {}, max: 2 }],
  ORSet: () => [replica()],
  PNCounter: () => [replica()],
  RangeSet: () => [range(2, (i) => [i * 10, i * 10 + 5])],
  RedisRateLimiter: (e) => [{ ...redis(e), ...rate(), prefix: e.newName() }],
  SharedStore: (e) => [{ ...sized(), ...named(e) }],
  ShmkitError: () => ['ERR_SHMKIT_FULL', 'full'],
  TieredCache: (e) => [
    { ...redis(e), local: cache(e), prefix: e.newName(), maxStaleness: 1000, lease: 1000 },
  ],
  Trie: () => [['key', 'keys', 'other']],
  WriteThroughCache: (e) => [{ cache: cache(e), store: store() }],
};

const placement = (e) => (e.sharing === 'named' ? named(e) : {});

/** How to get an instance of the classes whose constructors are private. */
const FACTORIES = {
  FrozenArray: (e) =>
    e.api.FrozenArray.of(range(300), e.sharing === 'unnamed' ? { shared: true } : placement(e)),
  SharedTrie: (e) => new e.api.Trie(['key', 'keys']).share(placement(e)),
};

/** Gives a new object some contents. */
const CONTENTS = {
  ...Object.fromEntries(
    Object.entries(STRUCTURES).map(([k, { write }]) => [k, (x) => write(x, 1)]),
  ),
  ...Object.fromEntries(['CircuitBreaker', 'WaitGroup'].map((name) => [name, () => {}])),
  GCounter: (x) => x.increment(),
  GSet: (x) => x.add('key'),
  KeyvShared: (x) => x.set('key', 1),
  LWWRegister: (x) => x.set({ a: 1 }),
  ORSet: (x) => x.add('key'),
  PNCounter: (x) => x.decrement(),
  SharedStore: (x) => x.init({ windowMs: 1000 }),
};

function numbers(e, Type = e.random.pick([Uint8Array, Int16Array, Int32Array, Float64Array])) {
  return new Type(e.random.pick([5, 300, 1001])).fill(1);
}
const searched = (e) => e.random.pick([numbers(e), numbers(e), [0, 1, 2]]);
const search = (e) =>
  e.random.below(4) === 0 ? [new BigInt64Array(300), 1n, 0, 300] : [searched(e), 1, 0, 3];
const pair = (e, a = numbers(e)) => [a, a.slice()];
const other = (e) => [e.another()];
const setLike = (e) => [
  e.random.pick([
    e.another(),
    new Set(['key']),
    { size: 1, has: () => true, keys: [1].values.bind([1]) },
  ]),
];
const metric = (kind, more) => () => [{ name: kind, help: 'Help.', labelNames: ['a'], ...more }];
const labels = () => ({ a: 'x' });
const measure = () => [labels(), 1];
const flags = () => [1, 'read', 'write'];
const row = () => ({ n: 1, on: true });
const keys = (e) => [e.random.pick([['key', key(e)], numbers(e, Int32Array)])];
const entry = (e) => [key(e), value(e), ttl()];
const each = (names, example) => Object.fromEntries(names.split(' ').map((n) => [n, example]));

/** By the member's own name, for any class that has no entry in {@link BY_OWNER}. */
const BY_KEY = {
  ...each('indexOf lastIndexOf includes indicesOf count', search),
  ...each('binarySearch lowerBound upperBound', (e) => [searched(e), 1]),
  ...each('min max sort', (e) => [numbers(e)]),
  ...each('dot mismatch prefixSum', (e) => pair(e)),
  ...each('countWhere where', (e) => [numbers(e), '>', 0]),
  addScaled: (e) => [...pair(e), 2],
  convert: (e) => [numbers(e), e.random.pick(['int8', 'float32', 'int64']), { overflow: 'clamp' }],
  defineFlags: () => [['read', 'write']],
  findIndex: (e) => [searched(e), (x) => x > 1],
  indexOfNear: (e) => [numbers(e, Float32Array), 2, 0.5],
  replicate: (e) => [
    new e.api.GCounter(),
    { ...redis(e), key: e.newName(), interval: 100, onError() {} },
  ],
  sum: (e, a = numbers(e)) => [a, e.api.where(a, '>', 0)],

  open: (e) => [e.another('named').name, { lockTimeout: 5, allowUnshared: false }],
  from: (e) => [e.handle(), { lockTimeout: 5 }],
  fromBytes: (e) => [e.subject.toBytes(), sometimes(e, named(e))],
  fromJSON: (e) => [e.subject.toJSON(), replica()],
  fromRedis: (e) => [e.subject.toRedis(), named(e)],
  '[nodejs.util.inspect.custom]': () => [2, { stylize: String }, require('node:util').inspect],
  throw: (e) => [e.planted()],

  ...each('get has delete peek take ttl reset add', (e) => [key(e)]),
  ...each('set setIfAbsent replace', entry),
  ...each('getMany addMany hasMany', keys),
  ...each('merge equals and or xor andNot andCount union intersection', other),
  ...each('acquire acquireSync takeSync lease leaseSync wait waitSync', () => [wait()]),
  ...each('save load', (e) => [e.snapshot]),
  compareAndSet: (e) => [key(e), 1, value(e)],
  consume: (e) => [key(e), 1],
  expire: (e) => [key(e), 1000],
  fetch: (e) => [key(e), () => value(e), { ...ttl(), ...wait(), timeout: 2000 }],
  forEach: () => [() => {}, {}],
  increment: (e) => [e.random.pick(['count', 8]), 1, ttl()],
  longestPrefixOf: () => ['keystone'],
  run: () => [() => 1, wait()],
  setMany: (e) => [range(2, () => [key(e), value(e)]), ttl()],
  update: (e) => [key(e), () => value(e)],
  use: () => [() => 1],
  release: (e) => (e.subject.max ? [e.subject.acquire()] : []),
  withPrefix: () => ['k', { limit: 5 }],
};

const text = () => ['key'];
const counted = each('increment decrement', () => [2]);
const elements = each('add has delete', text);

const BY_OWNER = {
  AtomicArray: {
    get: () => [0],
    ...each('set add exchange', () => [0, 1]),
    compareAndSet: () => [0, 0, 1],
  },
  AtomicFlag: { set: () => [true], compareAndSet: () => [true, false] },
  BitSet: {
    ...each('get clear flip testAndSet nextSet nextClear', () => [70]),
    ...each('setRange clearRange', () => [3, 4000]),
    set: () => [70, true],
    clone: (e) => [placed(e)],
    count: () => [],
  },
  CircuitBreaker: { run: () => [() => 1] },
  Columns: {
    fromBytes: (e) => [e.subject.toBytes(), { capacity: 100 }],
    push: () => [row()],
    get: () => [0],
    set: () => [0, row()],
    column: (e) => [e.random.pick(['n', 'on']), 1],
  },
  Counter: { add: () => [1] },
  'defineFlags()': {
    ...each('has hasAny add remove', flags),
    of: () => ['read'],
    names: () => [3],
  },
  FeatureFlags: {
    set: () => ['flag', { enabled: true, users: ['a', 1], percent: 50 }],
    isEnabled: (e) => ['flag', key(e)],
    delete: () => ['flag'],
    active: (e) => [key(e)],
  },
  FrozenArray: { of: (e) => [searched(e), placed(e)], get: () => [0] },
  GCounter: counted,
  GSet: elements,
  HashRing: {
    getMany: (e) => [key(e), 2],
    add: () => ['d', 2],
    ...each('has remove', () => ['a']),
  },
  KeyvShared: {
    ...each('get has delete iterator', text),
    getMany: () => [['key', 'other']],
    set: (e) => ['key', value(e), 1000],
  },
  LWWRegister: { set: () => [{ list: [1, 'a'] }] },
  Metrics: {
    counter: metric('requests_total'),
    gauge: metric('depth'),
    histogram: metric('seconds', { buckets: [1, 2] }),
    track: (e) => [cache(e), { name: e.newName() }],
  },
  ...each('Metrics.counter() Metrics.gauge() Metrics.histogram()', {
    ...each('inc dec set observe', measure),
    ...each('setToCurrentTime startTimer zero', () => [labels()]),
    labels: (e) => [e.random.pick(['x', labels()])],
  }),
  ...each(
    'Metrics.counter().labels() Metrics.gauge().labels() Metrics.histogram().labels()',
    each('inc dec set observe', () => [1]),
  ),
  ORSet: elements,
  PackedArray: {
    pack: (e) => [searched(e), placed(e)],
    get: () => [499],
    set: () => [499, 1],
    fill: () => [1, 3, 400],
    sum: () => [],
    indexOf: () => [1, 3],
    countWhere: () => ['>', 0],
    unpack: (e) => [new (e.random.pick([Int32Array, Float64Array]))(500)],
  },
  PNCounter: counted,
  PriorityQueue: { push: (e) => [value(e), 1], take: () => [wait()] },
  RangeSet: { ...each('add delete', () => [3, 12]), has: () => [3] },
  RingBuffer: { push: () => [1], write: (e) => [searched(e)], read: () => [new Int32Array(200)] },
  SharedCache: {
    fetch: (e) => [
      key(e),
      () => value(e),
      { ...ttl(), ...wait(), staleWhileRevalidate: 10, timeout: 2000 },
    ],
  },
  SharedQueue: {
    offer: (e) => [value(e)],
    offerMany: (e) => [[value(e), value(e)]],
    ...each('put putSync', (e) => [value(e), wait()]),
    pollMany: () => [2],
    take: () => [wait()],
  },
  SharedSet: {
    ...each('union intersection difference symmetricDifference', setLike),
    ...each('isSubsetOf isSupersetOf isDisjointFrom', setLike),
    update: (e) => [{ add: ['new', Uint8Array.of(9)], remove: [key(e)] }],
  },
  SharedStore: {
    ...each('get increment decrement resetKey', text),
    init: () => [{ windowMs: 1000 }],
  },
  SharedTrie: elements,
  SharedValue: {
    set: (e) => [value(e)],
    update: (e) => [() => value(e)],
    changed: () => [{ ...wait(), since: 0 }],
  },
  SingleFlight: { run: (e) => [key(e), () => value(e), { ...wait(), timeout: 2000 }] },
  SortedMap: {
    ...each('get has delete take floor ceiling', (e) => [e.random.pick(['key', 7])]),
    ...each('set setIfAbsent replace', (e) => ['key', value(e)]),
    compareAndSet: (e) => ['key', 1, value(e)],
    update: (e) => ['key', () => value(e)],
    increment: () => ['count', 1],
    getMany: () => [['key', 7]],
    setMany: (e) => [range(2, (i) => [i, value(e)])],
    range: () => [{ gte: 0, lt: 'z', reverse: true, limit: 5 }],
  },
  SortedSet: {
    ...each('add increment', () => ['member', 2]),
    ...each('score has delete', () => ['member']),
    rank: () => ['member', { reverse: true }],
    range: () => [0, -1, { reverse: true }],
    rangeByScore: () => [0, 9, { reverse: true, limit: 5 }],
  },
  Trie: { ...elements, share: (e) => [named(e)] },
  WaitGroup: { add: () => [1], done: (e) => (e.subject.add(), []) },
  WriteThroughCache: {
    ...each('get delete', (e) => [key(e), { ...wait(), timeout: 2000 }]),
    set: (e) => [key(e), value(e), { ...wait(), timeout: 2000 }],
  },
};

/** Arguments that `member` accepts. */
function validArguments(e, { name, key }) {
  if (key === 'new') return CONSTRUCTORS[name.slice('new '.length)]?.(e) ?? [];
  const owner = name.slice(0, -key.length - 1);
  return (BY_OWNER[owner]?.[key] ?? BY_KEY[key])?.(e) ?? [];
}

/** A new instance of the episode's class, with something in it. */
function newInstance(e) {
  const instance =
    FACTORIES[e.name]?.(e) ?? new e.api[e.name](...(CONSTRUCTORS[e.name]?.(e) ?? []));
  CONTENTS[e.name]?.(instance);
  return instance;
}

const hasPrivateConstructor = (name) => name in FACTORIES;

module.exports = { hasPrivateConstructor, newInstance, validArguments };
