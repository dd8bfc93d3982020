const { ObjectId } = require('bson');
const { SharedMap } = require('shmkit');
const { run } = require('../support/agent');
const { track } = require('../support/cleanup');
const { Id, types } = require('./samples');

const make = (options) => track(new SharedMap({ maxBytes: '1MB', ...options }));
const roundTrip = (value, options) => make(options).set('key', value).get('key');

/** Ways to hold a value, each with the way to get it out again. */
const PLACES = [
  [(v) => v, (v) => v],
  [(v) => ({ a: [{ b: v }] }), (o) => o.a[0].b],
  [(v) => new Map([[v, 1]]), (map) => [...map.keys()][0]],
  [(v) => new Map([[1, new Set([v])]]), (map) => [...map.get(1)][0]],
  [(v) => new Error('why', { cause: v }), (error) => error.cause],
  [(v) => Object.assign([], { named: v }), (array) => array.named],
];
const everywhere = (value, options) =>
  PLACES.map(([put, get]) => get(roundTrip(put(value), options)));

describe('types', () => {
  test('keep an ObjectId at any depth', () => {
    const encode = (id) => id.toHexString();
    const types = { ObjectId: { class: ObjectId, encode, decode: (hex) => new ObjectId(hex) } };
    const id = new ObjectId();
    for (const copy of everywhere(id, { types })) expect(copy).toStrictEqual(id);
  });

  test('take the nearest class, and come before the built-in forms', () => {
    class Near extends Id {}
    class Nearer extends Near {}
    class Other extends Id {}
    class Bytes extends Uint8Array {}
    const named = (Class) => ({ class: Class, encode: () => 0, decode: () => Class.name });
    const types = { a: named(Id), b: named(Near), c: named(Date), d: named(Bytes) };
    const values = [new Nearer(), new Other(), new Date(), new Bytes(1)];
    expect(values.map((v) => roundTrip(v, { types }))).toEqual(['Near', 'Id', 'Date', 'Bytes']);
  });

  test('may nest, are one object where they appear twice, and cannot hold themselves', () => {
    const id = new Id({ inner: new Id(1) });
    const [first, second] = roundTrip([id, id], { types });
    expect(first).toBe(second);
    expect(first.digits.inner.digits).toBe(1);
    id.digits.inner = id;
    expect(() => roundTrip([id], { types })).toFailWith(
      'TypeError',
      'value[0]<Id>.inner',
      'itself',
    );
  });

  test('may use the map while they encode and decode', () => {
    const other = make();
    const detour = (digits) => other.set('key', { a: digits, b: '—' }).get('key').a;
    const Detour = { class: Id, encode: (id) => detour(id.digits), decode: detour };
    const value = [{ a: 'ж', b: 1 }, new Id(5), { a: 'я', b: 2 }];
    expect(roundTrip(value, { types: { Detour } })).toEqual([value[0], 5, value[2]]);
  });

  test('are MISMATCH to a reader that lacks the name', () => {
    const map = make({ types })
      .set('id', [new Id(1)])
      .set('plain', [1]);
    for (const options of [undefined, { types: { Other: types.Id } }]) {
      const reader = track(SharedMap.from(map.handle, options));
      expect(() => reader.take('id')).toFailWith('MISMATCH', 'Id', 'types');
      expect(reader.get('plain')).toEqual([1]);
    }
    expect(map.get('id')[0].digits).toBe(1);
  });

  test('are compared by what they store', () => {
    const map = make({ types }).set('key', { id: new Id(1) });
    expect(map.compareAndSet('key', { id: new Id(2) }, 0)).toBe(false);
    expect(map.compareAndSet('key', { id: new Id(1) }, 0)).toBe(true);
  });

  test('are checked', () => {
    const { encode, decode } = types.Id;
    const entries = [
      null,
      { class: Id, encode },
      { encode, decode },
      { class: () => {}, encode, decode },
    ];
    for (const junk of [null, 1, [types.Id], new Map(), ...entries.map((A) => ({ A }))]) {
      expect(() => make({ types: junk })).toFailWith('TypeError', 'types');
    }
    expect(() => make({ types, codec: { encode, decode } })).toFailWith('TypeError', 'combined');
  });
});

test('URL, URLSearchParams and Headers come back whole at any depth', () => {
  const cookies = [
    ['set-cookie', 'a=1'],
    ['set-cookie', 'b=2'],
  ];
  const shown = (v) => [v.constructor, v instanceof URL ? v.href : [...v]];
  for (const value of [
    new URL('https://u@example.com/a?b#c'),
    new URLSearchParams('a=1&a=%26'),
    new Headers(cookies),
  ]) {
    for (const copy of everywhere(value)) expect(shown(copy)).toEqual(shown(value));
  }
});

test('a URL is compared by its address', () => {
  const map = make().set('key', [new URL('a:1')]);
  expect(map.compareAndSet('key', [new URL('a:2')], 0)).toBe(false);
  expect(map.compareAndSet('key', [new URL('a:1')], 0)).toBe(true);
});

test('an Error keeps its class, message, stack, cause and code', () => {
  const error = Object.assign(new TypeError('why', { cause: { a: 1 } }), { code: 'ENOENT' });
  const shown = ({ name, message, stack, cause, code }) => [name, message, stack, cause, code];
  for (const copy of everywhere(error)) expect(shown(copy)).toEqual(shown(error));
});

test('a class that loses its data warns once, and an ordinary one never', async () => {
  const warnings = await run('process', async ({ shmkit }) => {
    const { ObjectId } = require('bson');
    const warnings = [];
    process.on(
      'warning',
      ({ code, message }) => code === 'SHMKIT_LOSSY_VALUE' && warnings.push(message),
    );
    class Point {
      x = 1;
      get double() {
        return this.x * 2;
      }
      toJSON() {}
    }
    class Hidden {
      [Symbol('state')] = 1;
    }
    class Mixed {
      #secret = 1;
      open = 2;
      reveal() {
        return this.#secret;
      }
    }
    const map = new shmkit.SharedMap({ maxBytes: '1MB' });
    for (let i = 0; i < 2; i++) {
      map
        .set('key', { rows: [{ _id: new ObjectId() }], 'a b': new Hidden() })
        .set('key', new Mixed());
      map.set('key', [
        new Point(),
        new (class Empty {})(),
        new (require('node:events'))(),
        new URL('a:b'),
      ]);
    }
    await new Promise(setImmediate);
    return warnings;
  });
  expect(warnings).toEqual([
    expect.stringMatching(/^value\.rows\[0\]\._id is an instance of ObjectId.* types/),
    expect.stringMatching(/^value\["a b"\] is an instance of Hidden/),
    expect.stringMatching(/^value is an instance of Mixed/),
  ]);
});

test.each([
  ['value.a[1].f', 'a function', { a: [0, { f() {} }] }],
  ["value.get('k').values()[0]", 'a symbol', new Map([['k', new Set([Symbol('s')])]])],
  ['value.cause', 'WeakMap', new Error('why', { cause: Object.assign(new WeakMap(), { a: 1 }) })],
  ['value[0]', 'Proxy', [new Proxy({}, {})]],
  ['value.p', 'Promise', { p: Promise.resolve() }],
  ['value.s', 'SharedArrayBuffer', { s: new SharedArrayBuffer(1) }],
])('what cannot be stored is named by its path, as in %s', (path, what, value) => {
  expect(() => roundTrip(value)).toFailWith('TypeError', `${path} must`, what);
});
