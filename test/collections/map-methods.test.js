// The methods that SharedMap and SharedCache have in common.
const { SharedCache, SharedMap } = require('shmkit');
const { track } = require('../support/cleanup');
const { range } = require('../support/fill');

describe.each([SharedMap, SharedCache])('%p', (Class) => {
  let map;
  beforeEach(() => (map = track(new Class({ maxBytes: '1MB', shards: 4 }))));

  test('gets, sets, deletes and clears as Map does', () => {
    expect([map.get('a'), map.has('a'), map.delete('a'), map.size]).toEqual([
      undefined,
      false,
      false,
      0,
    ]);
    expect(map.set('a', 1).set('b', null).set('a', 2)).toBe(map);
    expect([map.get('a'), map.get('b'), map.has('b'), map.size]).toEqual([2, null, true, 2]);
    expect([map.delete('a'), map.delete('a'), map.size]).toEqual([true, false, 1]);
    expect([map.clear(), map.size, map.has('b')]).toEqual([undefined, 0, false]);
  });

  test('iterates in every way that Map does', () => {
    const entries = range(500, (i) => [i, `value ${i}`]);
    const sorted = (pairs) => [...pairs].sort((a, b) => a[0] - b[0]);
    map.setMany(entries);
    expect(sorted(map)).toEqual(entries);
    expect(sorted(map.entries())).toEqual(entries);
    expect([...map.keys()].sort((a, b) => a - b)).toEqual(range(500));
    expect([...map.values()].sort()).toEqual(entries.map(([, value]) => value).sort());
    const seen = [];
    map.forEach(function (value, key, owner) {
      if (owner === map) this.push([key, value]);
    }, seen);
    expect(sorted(seen)).toEqual(entries);
    expect(() => map.forEach('fn')).toFailWith('TypeError', 'function');
  });

  test('an iteration sees each lasting entry once, while its body writes', () => {
    map.setMany(range(300, (i) => [i, i]));
    const seen = [];
    for (const key of map.keys()) {
      if (typeof key !== 'number') continue;
      seen.push(key);
      map.set(key, 'a longer value than before');
      for (let i = 0; i < 10; i++) map.set(`${key}:${i}`, i);
      if (key % 2) map.delete(key);
    }
    expect(seen.sort((a, b) => a - b)).toEqual(range(300));
  });

  test('an iteration that outlasts close() throws CLOSED', () => {
    map.setMany(range(3000, (i) => [i, i]));
    const entries = map.entries();
    entries.next();
    map.close();
    expect(() => [...entries]).toFailWith('CLOSED');
  });

  test('setIfAbsent, replace and take', () => {
    expect([map.replace('a', 1), map.has('a')]).toEqual([false, false]);
    expect([map.setIfAbsent('a', 2), map.setIfAbsent('a', 3), map.get('a')]).toEqual([
      true,
      false,
      2,
    ]);
    expect([map.replace('a', [4]), map.take('a'), map.take('a')]).toEqual([true, [4], undefined]);
    expect(map.size).toBe(0);
  });

  test('compareAndSet compares deeply and strictly, and takes undefined for absent', () => {
    expect([map.compareAndSet('a', null, 1), map.has('a')]).toEqual([false, false]);
    expect(map.compareAndSet('a', undefined, { x: 1, y: [2] })).toBe(true);
    for (const other of [undefined, { x: 1 }, { x: '1', y: [2] }, '{"x":1,"y":[2]}']) {
      expect(map.compareAndSet('a', other, 'wrong')).toBe(false);
    }
    expect(map.compareAndSet('a', { y: [2], x: 1 }, NaN)).toBe(true);
    expect(map.compareAndSet('a', NaN, 0)).toBe(true);
    for (const other of [-0, '0', 0n, false]) expect(map.compareAndSet('a', other, 1)).toBe(false);
    expect(() => map.compareAndSet('a', 0, undefined)).toFailWith('TypeError');
    expect(map.get('a')).toBe(0);
  });

  test('increment creates a number or adds to it', () => {
    expect([map.increment('a'), map.increment('a', -3), map.increment('a', 0.5)]).toEqual([
      1, -2, -1.5,
    ]);
    expect([map.set('b', 10).increment('b', 5), map.get('b')]).toEqual([15, 15]);
  });

  test('increment refuses other values, bad steps and overflow, and changes nothing', () => {
    for (const value of ['1', '12345678', 1n, true, null, { n: 1 }]) {
      expect(() => map.set('a', value).increment('a')).toFailWith('TypeError', 'number');
      expect(map.get('a')).toEqual(value);
    }
    for (const [value, by] of [
      [2 ** 53 - 1, 1],
      [1 - 2 ** 53, -1],
      [1.7e308, 1.7e308],
    ]) {
      expect(() => map.set('a', value).increment('a', by)).toFailWith('RangeError');
      expect(map.get('a')).toBe(value);
    }
    for (const by of ['1', 1n, null])
      expect(() => map.increment('b', by)).toFailWith('TypeError', 'by');
    for (const by of [NaN, Infinity])
      expect(() => map.increment('b', by)).toFailWith('RangeError', 'by');
    expect(map.has('b')).toBe(false);
  });

  test('update stores and returns what its function makes of the value', () => {
    const append = (list = []) => [...list, list.length];
    expect([map.update('a', append), map.update('a', append)]).toEqual([[0], [0, 1]]);
    expect(() => map.update('a', () => undefined)).toFailWith('TypeError', 'undefined');
    expect(() => map.update('a', () => JSON.parse('{'))).toFailWith('SyntaxError');
    expect(() => map.update('a', 'fn')).toFailWith('TypeError', 'function');
    expect(map.get('a')).toEqual([0, 1]);
  });

  test('update holds no lock in its function, and retries after each interference', () => {
    const interferences = [() => map.set('a', 1), () => map.set('a', 2), () => map.delete('a')];
    const seen = [];
    map.update('a', (value) => {
      interferences[seen.push(value) - 1]?.();
      return `after ${seen.length}`;
    });
    expect([seen, map.get('a')]).toEqual([[undefined, 1, 2, undefined], 'after 4']);
  });

  test('update allows its function to change the value in place', () => {
    map.set('a', Buffer.from([1])).update('a', (bytes) => bytes.fill(bytes[0] + 1));
    expect([...map.get('a')]).toEqual([2]);
  });

  test('getMany keeps the order, and setMany takes any iterable, the last value winning', () => {
    map.setMany(new Map([['a', 1]]));
    map.setMany(
      [
        ['b', 2],
        ['c', 3],
        ['b', 4],
      ].values(),
    );
    map.setMany([]);
    expect(map.getMany(['c', 'absent', 'a', 'b', 'a'])).toEqual([3, undefined, 1, 4, 1]);
    expect([map.getMany([]), map.size]).toEqual([[], 3]);
    expect(() => map.getMany(7)).toFailWith('TypeError', 'keys');
  });

  test('a setMany that throws changes nothing', () => {
    map.set('a', 'old');
    const good = [['a', 'new'], ...range(20, (i) => [i, i])];
    const after = (bad) => () => map.setMany([...good, bad]);
    for (const bad of [['b', undefined], [null, 1], 'ab', 5])
      expect(after(bad)).toFailWith('TypeError');
    expect(after(['b', 'x'.repeat(map.maxEntryBytes)])).toFailWith('TOO_LARGE');
    expect(after(['k'.repeat(65_536), 1])).toFailWith('TOO_LARGE');
    expect(() => map.setMany(good, { ttl: -1 })).toFailWith('RangeError', 'ttl');
    expect(() => map.setMany({ a: 1 })).toFailWith('TypeError', 'entries');
    expect([...map]).toEqual([['a', 'old']]);
  });

  test('setMany takes 100,000 entries, and refuses an endless iterable', () => {
    function* endless() {
      for (let i = 0; ; i++) yield [i, i];
    }
    const large = track(new Class({ maxBytes: '16MB' }));
    expect(() => large.setMany(endless())).toFailWith('RangeError', /100,?000/);
    expect(large.size).toBe(0);
    large.setMany(range(100_000, (i) => [i, i]));
    expect([large.size, large.get(99_999)]).toEqual([100_000, 99_999]);
  });

  test('refuses a batch of over 256 MB without gathering the rest of it', () => {
    const large = track(new Class({ maxBytes: '16MB', shards: 1 }));
    const value = 'x'.repeat(2 ** 20 - 8);
    const entries = range(300, (i) => [i, value]).values();
    expect(() => large.setMany(entries)).toFailWith('TOO_LARGE', '256 MB', 'Split');
    expect([large.size, entries.next().value[0]]).toEqual([0, 257]);
  });

  test('refuses bad options to a write', () => {
    for (const method of ['set', 'setIfAbsent', 'replace', 'increment']) {
      expect(() => map[method]('a', 1, { tll: 5 })).toFailWith('TypeError', 'tll');
      expect(() => map[method]('a', 1, 5000)).toFailWith('TypeError', 'options');
      expect(() => map[method]('a', 1, { ttl: 0 })).toFailWith('RangeError', 'ttl');
    }
    expect(map.size).toBe(0);
  });

  test('an entry may take maxEntryBytes; a larger one leaves the old value', () => {
    const largest = 'x'.repeat(map.maxEntryBytes - 1);
    expect(map.set('a', largest).get('a')).toBe(largest);
    map.set('a', 'old');
    const tooLarge = [
      `${largest}x`,
      Buffer.alloc(map.maxEntryBytes),
      '\u0100'.repeat(map.maxEntryBytes / 2),
    ];
    for (const value of tooLarge) {
      expect(() => map.set('a', value)).toFailWith('TOO_LARGE', 'maxBytes');
      expect(() => map.replace('a', value)).toFailWith('TOO_LARGE');
      expect(() => map.compareAndSet('a', 'old', value)).toFailWith('TOO_LARGE');
      expect(() => map.update('a', () => value)).toFailWith('TOO_LARGE');
    }
    expect(map.get('a')).toBe('old');
  });
});
