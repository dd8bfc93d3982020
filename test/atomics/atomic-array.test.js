const { AtomicArray } = require('shmkit');
const { runTogether } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');
const { range } = require('../support/fill');

const make = (options) => track(new AtomicArray({ length: 3, ...options }));

describe.each([
  ['int32', Number, -(2 ** 31), 2 ** 31 - 1, 1, [1n, '1', null, undefined]],
  ['int64', BigInt, -(2n ** 63n), 2n ** 63n - 1n, 1n, [1, '1', null, undefined]],
  ['float64', Number, -Number.MAX_VALUE, Number.MAX_VALUE, 1e308, [1n, '1', null, undefined]],
])('%s', (type, of, least, most, step, wrongTypes) => {
  test.each([false, true])('works on one element at a time (padded: %p)', (padded) => {
    const array = make({ type, padded });
    array.set(1, of(5));
    expect(array.add(1, of(-7))).toBe(of(-2));
    expect(array.exchange(1, of(9))).toBe(of(-2));
    expect(array.compareAndSet(1, of(8), of(1))).toBe(false);
    expect(array.compareAndSet(1, of(9), of(4))).toBe(true);
    array.set(2, most);
    expect(range(3, (i) => array.get(i))).toEqual([of(0), of(4), most]);
  });

  test('overflow throws and changes nothing', () => {
    const array = make({ type });
    array.set(0, most);
    array.set(1, least);
    expect(() => array.add(0, step)).toFailWith('RangeError');
    expect(() => array.add(1, -step)).toFailWith('RangeError');
    expect([array.get(0), array.get(1)]).toEqual([most, least]);
  });

  test('refuses a bad index', () => {
    const array = make({ type });
    for (const method of ['get', 'set', 'add', 'exchange', 'compareAndSet']) {
      const call = (index) => () => array[method](index, of(0), of(1));
      for (const index of [-1, 3, 0.5, NaN, 2 ** 32]) {
        expect(call(index)).toFailWith('RangeError', 'index', `${index}`);
      }
      for (const index of ['0', 0n, undefined])
        expect(call(index)).toFailWith('TypeError', 'index');
    }
  });

  test('neither coerces nor truncates a value', () => {
    const array = make({ type });
    const outOfRange = { int32: [0.5, NaN, 2 ** 31], int64: [2n ** 63n, -(2n ** 63n) - 1n] }[type];
    for (const [kind, values] of Object.entries({
      TypeError: wrongTypes,
      RangeError: outOfRange,
    })) {
      for (const value of values ?? []) {
        expect(() => array.set(0, value)).toFailWith(kind);
        expect(() => array.exchange(0, value)).toFailWith(kind);
        expect(() => array.compareAndSet(0, of(0), value)).toFailWith(kind);
        expect(() => array.compareAndSet(0, value, of(1))).toFailWith(kind);
        if (value !== undefined) expect(() => array.add(0, value)).toFailWith(kind);
      }
    }
    expect(array.get(0)).toBe(of(0));
  });
});

test('float64 keeps fractions, -0 and NaN, and can replace a NaN', () => {
  const array = make({ type: 'float64' });
  array.set(0, 0.1);
  array.set(1, -0);
  array.set(2, NaN);
  expect([array.add(0, 0.2), array.get(1), array.get(2)]).toEqual([0.1 + 0.2, -0, NaN]);
  expect(array.compareAndSet(2, NaN, 1)).toBe(true);
});

test('padding keeps elements 128 bytes apart', () => {
  const reserved = (padded) => make({ type: 'int32', length: 1000, padded }).stats().reservedBytes;
  expect(reserved(true)).toBeGreaterThanOrEqual(128_000);
  expect(reserved(false)).toBeLessThan(16_000);
});

test('refuses a bad type, length or padding', () => {
  const misuse = ['TypeError', 'RangeError'];
  expect(() => make({})).toFailWith('TypeError', 'type');
  expect(() => make({ type: 'uint8' })).toFailWith(misuse, 'uint8', 'int32', 'int64', 'float64');
  expect(() => make({ type: 'int32', length: '3' })).toFailWith('TypeError', 'length');
  expect(() => make({ type: 'int32', padded: 1 })).toFailWith('TypeError', 'padded');
  for (const length of [-1, 1.5, NaN, 2 ** 40]) {
    expect(() => make({ type: 'int32', length })).toFailWith('RangeError', 'length');
  }
});

test.each(AGENT_KINDS)('no update is lost with a %s for each worker', async (where) => {
  const arrays = ['int32', 'int64', 'float64'].map((type) => make({ type, name: uniqueName() }));
  const taken = await runTogether(
    where,
    3,
    async ({ shmkit, barrier }, index, handles) => {
      const arrays = handles.map((handle) => shmkit.AtomicArray.from(handle));
      await barrier();
      return arrays.map((array) => {
        const one = typeof array.get(0) === 'bigint' ? 1n : 1;
        let taken = 0;
        for (let i = 0; i < 30_000; i++) {
          array.add(0, one);
          let seen;
          do seen = array.get(1);
          while (!array.compareAndSet(1, seen, seen + one));
          array.add(2, one);
          taken += Number(array.exchange(2, one - one));
        }
        return taken;
      });
    },
    arrays.map((array) => array.handle),
  );
  arrays.forEach((array, i) => {
    const exchanged = taken.reduce((total, each) => total + each[i], 0);
    expect([array.get(0), array.get(1), exchanged].map(Number)).toEqual([90_000, 90_000, 90_000]);
  });
});
