const { SharedMap } = require('shmkit');
const { run } = require('../support/agent');
const { track } = require('../support/cleanup');
const { uniqueName } = require('../support/environment');

let map;
beforeEach(() => (map = track(new SharedMap({ maxBytes: '1MB' }))));
const roundTrip = (value) => map.set('key', value).get('key');

// These two run in a thread: inside Jest's sandbox, structuredClone gives another realm's objects.
test('random values come back as structuredClone gives them, cold and warm', async () => {
  const runs = await run('thread', ({ shmkit }) => {
    const assert = require('node:assert');
    const fc = require('fast-check');
    const { inspect } = require('node:util');
    const map = new shmkit.SharedMap({ maxBytes: '8MB' });
    let runs = 0;
    const property = fc.property(require('./values/samples').anyValue, (value) => {
      const expected = structuredClone(value);
      const cold = map.set('key', value).get('key');
      // Enough to compile its shapes.
      if (runs++ % 10 === 0) for (let i = 0; i < 30; i++) map.set('key', value).get('key');
      for (const copy of [cold, map.get('key')]) {
        assert.deepStrictEqual(copy, expected);
        // This shows the order of properties too.
        assert.strictEqual(inspect(copy, { depth: 9 }), inspect(expected, { depth: 9 }));
      }
    });
    fc.assert(property, { seed: 2, numRuns: 1000 });
    return runs;
  });
  expect(runs).toBe(1000);
});

test('values that JSON would change come back as structuredClone gives them', async () => {
  const differing = await run('thread', ({ shmkit }) => {
    const { inspect, isDeepStrictEqual } = require('node:util');
    const map = new shmkit.SharedMap({ maxBytes: '1MB' });
    const cycle = { name: 'cycle' };
    cycle.self = cycle;
    class Point {
      x = 1;
      toJSON() {
        return 'not this';
      }
    }
    const values = [
      ...[-0, NaN, Infinity, 10n ** 30n, new Date(0), /a+/giu, cycle, new Point(), Object(1)],
      ...[new Array(3), Object.assign([1], { extra: 2 }), [undefined], { absent: undefined }],
      ...[JSON.parse('{"__proto__":{"a":1}}'), { toJSON: 1 }, Object.create({ inherited: 1 })],
      ...[new Map([[{}, new Set([1])]]), new RangeError('why'), Uint8Array.of(1, 2).buffer],
      ...[Uint8Array.of(1, 2, 3).subarray(1), Float64Array.of(0.5), BigInt64Array.of(-1n)],
      ...[new DataView(new ArrayBuffer(2)), Object.assign(Object.create(null), { a: 1 })],
    ];
    const same = (v) => isDeepStrictEqual(map.set('key', v).get('key'), structuredClone(v));
    return values
      .flatMap((value) => [value, [value], { nested: value }])
      .filter((value) => !same(value))
      .map((value) => inspect(value));
  });
  expect(differing).toEqual([]);
});

test('scalars and strings come back exactly', () => {
  const strings = ['', 'hi \ud83d', 'a\0b', '\xff', '\u0100', 'null', '1', '{"a":1}'];
  const long = ['x'.repeat(100_000), `${'x'.repeat(100_000)}\u0100`];
  for (const value of [null, true, false, 0, -0, NaN, 2 ** 53, 0n, -5n, ...strings, ...long]) {
    expect(roundTrip(value)).toBe(value);
  }
  expect(roundTrip({ text: 'hi \ud83d' }).text).toBe('hi \ud83d');
});

test('a Buffer stays a Buffer, and a Uint8Array does not become one', () => {
  expect(Buffer.isBuffer(roundTrip(Buffer.from('abc')))).toBe(true);
  expect(Buffer.isBuffer(roundTrip(Buffer.alloc(0)))).toBe(true);
  expect(Buffer.isBuffer(roundTrip({ bytes: Buffer.from('abc') }).bytes)).toBe(true);
  const bytes = roundTrip(Uint8Array.of(1, 2));
  expect([bytes.constructor.name, ...bytes]).toEqual(['Uint8Array', 1, 2]);
});

test('a value is copied on the way in and on the way out', () => {
  const [object, bytes] = [{ list: [1] }, Buffer.from('abc')];
  map.set('object', object).set('bytes', bytes).set('other', Buffer.from('xyz'));
  object.list.push(2);
  bytes.fill(0);
  map.get('object').list.push(3);
  map.get('bytes').fill(0);
  const held = map.get('bytes');
  map.get('other');
  expect(map.get('object')).toEqual({ list: [1] });
  expect(held.toString()).toBe('abc');
});

test('an object that appears twice in a value is still one object', () => {
  const part = { a: 1 };
  const copy = roundTrip([part, part]);
  expect(copy[0]).toBe(copy[1]);
  const parts = Array.from({ length: 300 }, (_, i) => [{ i }, new Date(i), Buffer.of(i)][i % 3]);
  const [first, second] = roundTrip([parts, parts.toReversed()]);
  expect(first.filter((each, i) => each === second[299 - i])).toHaveLength(300);
});

test('bytes inside an object have memory of their own', () => {
  const { a, b } = roundTrip({ a: Buffer.from('abc'), b: Float64Array.of(1, 2).subarray(1) });
  expect([a.buffer.byteLength, b.buffer.byteLength, a.toString(), b[0]]).toEqual([3, 8, 'abc', 2]);
});

test('a getter runs once, and may delete a later property', () => {
  let calls = 0;
  const counted = {
    get a() {
      return ++calls;
    },
    at: new Date(0),
  };
  expect([roundTrip(counted).a, calls]).toEqual([1, 1]);
  expect(
    Object.keys(
      roundTrip({
        get a() {
          return delete this.b;
        },
        b: 1,
        c: 2,
      }),
    ),
  ).toEqual(['a', 'c']);
});

test('a value may be 1,500 levels deep', () => {
  let value = 'end';
  for (let i = 0; i < 1500; i++) value = i % 2 ? [value] : new Map([[0, value]]);
  value = roundTrip(value);
  for (let i = 0; i < 1500; i++) value = [...value.values()][0];
  expect(value).toBe('end');
});

test('a getter in a value may use the map', () => {
  const value = {
    get nested() {
      return map.set('inner', 'written meanwhile').get('inner');
    },
  };
  expect(roundTrip(value)).toEqual({ nested: 'written meanwhile' });
});

test('a value that cannot be stored is refused, and the old one stays', () => {
  map.set('key', 'old');
  for (const value of [
    undefined,
    () => {},
    Symbol('s'),
    { f() {} },
    [Symbol('s')],
    new WeakMap(),
  ]) {
    expect(() => map.set('key', value)).toFailWith('TypeError', 'value');
  }
  expect(map.get('key')).toBe('old');
});

describe('a codec', () => {
  const make = (codec, name) => track(new SharedMap({ maxBytes: '64KB', codec, name }));
  const upperCase = { encode: (text) => text.toUpperCase(), decode: (text) => `<${text}>` };

  test('is given bytes that fill their ArrayBuffer, by every method', () => {
    const vectors = make({
      encode: (numbers) => new Uint8Array(Float64Array.from(numbers).buffer),
      decode: (bytes) => [...new Float64Array(bytes.buffer)],
    });
    expect(vectors.set('v', [1, 2]).get('v')).toEqual([1, 2]);
    expect([...vectors.values()]).toEqual([[1, 2]]);
    expect(vectors.compareAndSet('v', [1, 2], [3])).toBe(true);
    expect(vectors.update('v', (numbers) => [...numbers, 4])).toEqual([3, 4]);
    expect(vectors.take('v')).toEqual([3, 4]);
  });

  test('is used by every method that stores or returns a value', () => {
    const coded = make(upperCase);
    coded.set('a', 'x').setMany([['b', 'y']]);
    coded.setIfAbsent('c', 'old');
    coded.replace('c', 'z');
    expect(coded.getMany(['a', 'b', 'c'])).toEqual(['<X>', '<Y>', '<Z>']);
    expect([...coded.values()].sort()).toEqual(['<X>', '<Y>', '<Z>']);
    expect(coded.compareAndSet('a', '<X>', 'w')).toBe(true);
    coded.update('a', (text) => `${text}v`);
    expect(coded.take('a')).toBe('<<W>V>');
  });

  test('decodes the type that it encoded', () => {
    const coded = make({ encode: (value) => value, decode: (stored) => stored });
    coded.set('text', 'hi \ud83d').set('bytes', Uint8Array.of(1, 2));
    expect(coded.get('text')).toBe('hi \ud83d');
    expect([...coded.get('bytes')]).toEqual([1, 2]);
  });

  test('that throws or returns something else changes nothing', () => {
    const coded = make({ encode: (fn) => fn(), decode: (text) => text });
    coded.set('key', () => 'old');
    expect(() => coded.set('key', () => JSON.parse('{'))).toFailWith('SyntaxError');
    for (const junk of [1, undefined, {}]) {
      expect(() => coded.set('key', () => junk)).toFailWith('TypeError', 'encode');
    }
    expect(coded.get('key')).toBe('old');
  });

  test('belongs to the object, and its values cannot be read without one', () => {
    const name = uniqueName();
    const coded = make(upperCase, name).set('key', 'x');
    expect(track(SharedMap.open(name, { codec: upperCase })).get('key')).toBe('<X>');
    expect(track(SharedMap.from(coded.handle, { codec: upperCase })).get('key')).toBe('<X>');
    const plain = track(SharedMap.open(name));
    expect(() => plain.get('key')).toFailWith('MISMATCH', 'codec');
    expect(plain.has('key')).toBe(true);
  });
});
