const { isDeepStrictEqual } = require('node:util');
const { SortedMap } = require('shmkit');
const { track } = require('../support/cleanup');
const { deleteEach, fillMap, range } = require('../support/fill');
const { ModelMap, outcomeOf, randomCall } = require('../support/model-map');
const { Random } = require('../support/random');

const make = (options) => track(new SortedMap({ maxBytes: '64KB', ...options }));

function compare(a, b) {
  if (typeof a !== typeof b) return typeof a === 'number' ? -1 : 1;
  return a < b ? -1 : Number(a > b);
}

class ModelSortedMap extends ModelMap {
  range({ gt, gte, lt, lte, reverse, limit }) {
    const within = ([key]) =>
      (gt === undefined || compare(key, gt) > 0) &&
      (gte === undefined || compare(key, gte) >= 0) &&
      (lt === undefined || compare(key, lt) < 0) &&
      (lte === undefined || compare(key, lte) <= 0);
    const entries = [...this.entries()].filter(within).sort(([a], [b]) => compare(a, b));
    return (reverse ? entries.reverse() : entries).slice(0, limit);
  }
  first = () => this.range({})[0];
  last = () => this.range({}).at(-1);
  floor = (lte) => this.range({ lte }).at(-1);
  ceiling = (gte) => this.range({ gte })[0];
}

const KEY_FORMS = [
  (n) => n,
  (n) => (n + 1) / -7,
  (n) => `${n}`,
  (n) => `a prefix that many keys have ${n}`,
  (n) => `${'\xff\u0100\ud83d\uffff'[n % 4]}${n}`.repeat(1 + (n % 20)),
];

function randomQuery(random, keys) {
  const key = () => random.pick(KEY_FORMS)(random.below(keys));
  const bounds = {
    [random.pick(['gt', 'gte'])]: random.pick([undefined, key(), key()]),
    [random.pick(['lt', 'lte'])]: random.pick([undefined, key(), key()]),
    reverse: random.below(2) === 1,
    limit: random.pick([undefined, random.below(3), random.below(400)]),
  };
  const nearest = [random.pick(['floor', 'ceiling']), key()];
  return random.pick([
    ['range', bounds],
    ['range', bounds],
    nearest,
    [random.pick(['first', 'last'])],
  ]);
}

test.each([
  ['64KB', 2, false],
  ['64KB', 1000, true],
  ['4MB', 300, false],
])(
  'of %s, with %i keys of each form, answers random calls as a model does',
  (maxBytes, keys, fillsUp) => {
    const map = make({ maxBytes });
    const model = new ModelSortedMap();
    const random = new Random(keys);
    let refusals = 0;
    for (let step = 0; step < 4000; step++) {
      const call =
        step % 16 === 0 ? randomQuery(random, keys) : randomCall(random, keys, KEY_FORMS);
      const outcome = outcomeOf(map, call);
      if (outcome.error === 'ERR_SHMKIT_FULL') {
        refusals++;
        continue;
      }
      const expected = outcomeOf(model, call);
      if (isDeepStrictEqual(outcome, expected)) continue;
      expect({ step, call, ...outcome }).toEqual({ step, call, ...expected });
    }
    expect(refusals > 0).toBe(fillsUp);
  },
);

test('puts numbers before strings, and strings in the order of <', () => {
  const numbers = [-Infinity, -1, -5e-324, 0, 2, 10, Infinity];
  const keys = [...numbers, '', '\0', '10', '2', 'a', 'a\0', 'é', '\ud83d', '😀', '\uffff'];
  const map = make().setMany(keys.map((key, i) => [key, i]).reverse());
  map.set(-0, 3);
  const visits = [];
  map.forEach((value, key) => visits.push([key, value]));
  expect([[...map.keys()], [...map.values()]]).toEqual([keys, range(keys.length)]);
  expect([[...map], visits]).toEqual(range(2, () => keys.map((key, i) => [key, i])));
});

test.each([false, true])('a range with reverse: %p goes on past deleted keys', (reverse) => {
  const map = make({ maxBytes: '1MB' }).setMany(range(1000, (i) => [i, i]));
  const seen = [];
  for (const [key] of map.range({ gte: 100, lt: 900, reverse })) seen.push(map.take(key));
  expect(reverse ? seen.reverse() : seen).toEqual(range(800, (i) => 100 + i));
});

test('an iteration stops when the map is closed', () => {
  const map = make().set(1, 1).set(2, 2);
  const keys = map.keys();
  keys.next();
  map.close();
  expect(() => keys.next()).toFailWith('CLOSED');
});

test('refuses bad arguments by name, and changes nothing', () => {
  const map = make().set('a', 'text');
  const methods =
    'get has set delete take setIfAbsent replace compareAndSet update increment floor ceiling';
  for (const method of methods.split(' ')) {
    expect(() => map[method](NaN, 1)).toFailWith('RangeError', 'key', 'NaN');
    for (const key of [1n, Buffer.of(1), undefined]) {
      expect(() => map[method](key, 1)).toFailWith('TypeError', 'key');
    }
  }
  expect(() => map.set('b', undefined)).toFailWith('TypeError', 'value');
  expect(() => map.set('b', 1, { ttl: 5 })).toFailWith('TypeError', 'options', 'expire');
  expect(() => map.increment('a')).toFailWith('TypeError', "'a'", 'number');
  expect(() => map.increment('b', Infinity)).toFailWith('RangeError', 'by');
  expect(() => map.range({ start: 1 })).toFailWith('TypeError', 'start');
  expect(() => map.range({ gt: 1, gte: 1 })).toFailWith('TypeError', 'gt or gte');
  expect(() => map.range({ lt: NaN })).toFailWith('RangeError', 'lt');
  expect(() => map.range({ limit: 1.5 })).toFailWith('RangeError', 'limit');
  expect(() => map.setMany([['b', 1], ['c']])).toFailWith('TypeError', 'entries');
  expect([...map]).toEqual([['a', 'text']]);
});

test('a setMany that finds no room stores nothing, and keeps none of the room', () => {
  const old = range(50, (key) => [2 * key, 'old']);
  const map = make({ maxBytes: '64KB' }).setMany(old);
  for (const batch of [range(100, (key) => [key, 'x'.repeat(2000)]), range(9000, (i) => [i, i])]) {
    expect(() => map.setMany(batch)).toFailWith('FULL', 'the batch');
    expect([...map]).toEqual(old);
    expect(map.getMany([0, 1, 98, 99])).toEqual(['old', undefined, 'old', undefined]);
  }
  deleteEach(map);
  expect(map.stats().loadFactor).toBe(0);
});

test('a setMany stores the last of equal keys, and needs no room for the others', () => {
  const map = make({ maxBytes: '64KB' }).set('old', 0);
  const keys = ['old', 'new', 0, -0];
  const valueAt = (i) => `${i}`.repeat(500);
  map.setMany(range(400, (i) => [keys[i % 4], valueAt(i)])).setMany([]);
  expect([...map.keys()]).toEqual([0, 'new', 'old']);
  expect([...map.values()]).toEqual([399, 397, 396].map(valueAt));
});

test('refuses a batch of over 256 MB', () => {
  const map = make();
  const value = 'x'.repeat(8000);
  expect(() => map.setMany(range(40_000, (i) => [i, value]))).toFailWith('TOO_LARGE', '256 MB');
  expect(map.size).toBe(0);
});

test('set and setMany agree on what is too large, and then store nothing', () => {
  const map = make({ maxBytes: '1MB' });
  const room = map.maxEntryBytes - 8;
  const cases = [
    [
      [1, 'x'.repeat(room)],
      [1, 'x'.repeat(room + 1)],
    ],
    [
      [1, '\u0100'.repeat(room / 2)],
      [1, '\u0100'.repeat(room / 2 + 1)],
    ],
    [
      ['x'.repeat(65_535), 1],
      ['x'.repeat(65_536), 1],
    ],
  ];
  for (const [largest, over] of cases) {
    expect(() => map.set(...over)).toFailWith('TOO_LARGE');
    expect(() => map.setMany([['small', 1], over])).toFailWith('TOO_LARGE', 'entry 1');
    expect(map.size).toBe(0);
    expect(map.setMany([largest]).first()).toEqual(largest);
    map.clear();
  }
});

test('holds as much again after it was full and emptied', () => {
  const map = make();
  const count = fillMap(map, 'value');
  expect(map.size).toBe(count);
  deleteEach(map);
  expect(fillMap(map, 'value')).toBe(count);
});

test('uses a codec, and keeps a value that a reader cannot decode', () => {
  const codec = { encode: (url) => url.href, decode: (text) => new URL(text) };
  const map = make({ codec }).set(1, new URL('a:b'));
  expect(() => track(SortedMap.from(map.handle)).take(1)).toFailWith('MISMATCH', 'codec');
  expect(track(SortedMap.from(map.handle, { codec })).last()[1].href).toBe('a:b');
});
