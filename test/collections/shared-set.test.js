const fc = require('fast-check');
const { SharedSet } = require('shmkit');
const { track } = require('../support/cleanup');
const { range } = require('../support/fill');

function make(keys = []) {
  const set = track(new SharedSet({ maxBytes: '64KB' }));
  for (const key of keys) set.add(key);
  return set;
}

const sorted = (keys) => [...keys].sort();

test('works as Set does, but add says whether the key is new', () => {
  const set = make();
  expect([1, '1', 1n, Buffer.from('1'), 1].map((key) => set.add(key))).toEqual([
    true,
    true,
    true,
    true,
    false,
  ]);
  expect([set.size, set.has(Uint8Array.of(49)), set.has(2)]).toEqual([4, true, false]);
  expect([set.delete('1'), set.delete('1'), set.size]).toEqual([true, false, 3]);
  set.clear();
  expect([set.size, set.has(1)]).toEqual([0, false]);
  for (const method of ['add', 'has', 'delete'])
    expect(() => set[method]({})).toFailWith('TypeError', 'key');
});

test('iterates in every way that Set does', () => {
  const set = make(['a', 'b']);
  for (const keys of [set, set.keys(), set.values()]) expect(sorted(keys)).toEqual(['a', 'b']);
  expect(sorted(set.entries())).toEqual([
    ['a', 'a'],
    ['b', 'b'],
  ]);
  const seen = [];
  set.forEach(function (value, key, owner) {
    this.push([value, key, owner === set]);
  }, seen);
  expect(sorted(seen)).toEqual([
    ['a', 'a', true],
    ['b', 'b', true],
  ]);
});

test('snapshot is a plain Set that later writes leave alone', () => {
  const set = make([1, 2]);
  const snapshot = set.snapshot();
  set.delete(1);
  expect(snapshot).toStrictEqual(new Set([1, 2]));
});

test('update removes and then adds', () => {
  const set = make([1, 2, 3]);
  set.update({ add: [2, 4, 4, 5], remove: new Set([1, 2, 5, 9]) });
  expect(sorted(set)).toEqual([2, 3, 4, 5]);
  set.update({ remove: [3, 3] });
  set.update({ add: [2, 6].values() });
  set.update({});
  expect([sorted(set), set.size]).toEqual([[2, 4, 5, 6], 4]);
});

test('an update that throws changes nothing', () => {
  const set = make([1]);
  const { usedBytes } = set.stats();
  expect(() => set.update({ remove: [1], add: [2, null] })).toFailWith('TypeError');
  expect(() => set.update({ remove: [1], add: 7 })).toFailWith('TypeError', 'add');
  expect(() => set.update({ add: [2], delete: [1] })).toFailWith('TypeError', 'delete');
  expect(() => set.update({ remove: [1], add: range(20_000) })).toFailWith('FULL');
  expect(() => set.update({ remove: [1], add: ['k'.repeat(40_000)] })).toFailWith('TOO_LARGE');
  expect([[...set], set.stats().usedBytes]).toEqual([[1], usedBytes]);
});

test('a full set refuses a new key, and still knows the old ones', () => {
  const set = make();
  expect(() => range(20_000, (key) => set.add(key))).toFailWith('FULL', 'maxBytes');
  expect([...set].sort((a, b) => a - b)).toEqual(range(set.size));
  expect(set.add(0)).toBe(false);
});

describe('set algebra', () => {
  const minus = (a, b) => a.filter((key) => !b.includes(key));
  const DEFINITIONS = {
    union: (a, b) => new Set([...a, ...b]),
    intersection: (a, b) => new Set(minus(a, minus(a, b))),
    difference: (a, b) => new Set(minus(a, b)),
    symmetricDifference: (a, b) => new Set([...minus(a, b), ...minus(b, a)]),
    isSubsetOf: (a, b) => minus(a, b).length === 0,
    isSupersetOf: (a, b) => minus(b, a).length === 0,
    isDisjointFrom: (a, b) => minus(a, b).length === a.length,
  };

  test.each(Object.keys(DEFINITIONS))(
    '%s agrees with its definition for any set-like',
    (method) => {
      const keys = fc.uniqueArray(fc.constantFrom(0, 1, '1', 1n, 'a', ''), { maxLength: 6 });
      const property = fc.property(keys, keys, (a, b) => {
        const set = make(a);
        const bare = { size: b.length, has: (key) => b.includes(key), keys: () => b.values() };
        for (const other of [new Set(b), new Map(b.map((key) => [key, 'value'])), make(b), bare]) {
          expect(set[method](other)).toStrictEqual(DEFINITIONS[method](a, b));
        }
        expect(set.size).toBe(a.length);
      });
      fc.assert(property, { seed: 5, numRuns: 40 });
    },
  );

  test.each(Object.keys(DEFINITIONS))('%s refuses what is not set-like', (method) => {
    const [has, keys] = [() => true, () => [].values()];
    for (const other of [
      undefined,
      null,
      [1],
      'a',
      { has, keys },
      { size: 1, has },
      { size: 1, keys },
    ]) {
      expect(() => make([1])[method](other)).toFailWith('TypeError');
    }
  });

  test('compares byte keys by content', () => {
    const [a, b] = [
      ['x', 'y'],
      ['y', 'z'],
    ].map((keys) => make(keys.map((key) => Buffer.from(key))));
    const texts = (set) => sorted([...set].map(String));
    expect(texts(a.union(b))).toEqual(['x', 'y', 'z']);
    expect(texts(a.intersection(b))).toEqual(['y']);
    expect(texts(a.difference(b))).toEqual(['x']);
    expect(texts(a.symmetricDifference(b))).toEqual(['x', 'z']);
    expect([a.isDisjointFrom(b), a.isSubsetOf(a), a.isSupersetOf(a)]).toEqual([false, true, true]);
  });

  test('takes a set with members that cannot be keys, or without end', () => {
    const set = make([1, 2]);
    expect(set.union(new Set([null]))).toStrictEqual(new Set([1, 2, null]));
    expect(set.intersection(new Set([null]))).toStrictEqual(new Set());
    expect(set.isSupersetOf(new Set([null]))).toBe(false);
    const evens = { size: Infinity, has: (n) => n % 2 === 0, keys: () => JSON.parse('{') };
    expect([...set.intersection(evens), ...set.difference(evens)]).toEqual([2, 1]);
  });
});

test('an update refuses a batch of over 256 MB, and changes nothing', () => {
  const set = make(['kept']);
  const remove = ['kept', ...Array(5000).fill('x'.repeat(60_000))];
  expect(() => set.update({ remove })).toFailWith('TOO_LARGE', '256 MB');
  expect([...set]).toEqual(['kept']);
});
