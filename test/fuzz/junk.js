// Values that no call expects. Each is made anew, since a call may detach or change it.
//
// No string here is an absolute path or goes up more than once, so a call that takes one for a
// path or a name stays in the job's own directory.
const vm = require('node:vm');
const { range } = require('../support/fill');
const { labelled } = require('./describe');
const { Planted } = require('./verdict');

const TYPES = [
  ...[Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array],
  ...[Float32Array, Float64Array, BigInt64Array, BigUint64Array],
];

const NUMBERS = [
  ...[0, -0, 1, -1, 2, 3, 31, 32, 33, 63, 64, 65, 255, 256, 4999, 5000, 65_536, 0.5, -0.5, 1e-320],
  ...[2 ** 31 - 1, 2 ** 31, -(2 ** 31) - 1, 2 ** 32 - 1, 2 ** 32, 2 ** 32 + 1, 2 ** 40],
  ...[2 ** 53 - 1, 2 ** 53, -(2 ** 53), 2 ** 64, 1e308, -1e308, NaN, Infinity, -Infinity],
];

const STRINGS = [
  ...['', ' ', 'a', '1', '\0', 'a\0b', 'a\nb"', '\ud83d', '__proto__', 'constructor', 'toString'],
  ...['../x', '.', '-1KB', '1e9', '1000TB', '9'.repeat(400), 'float64', 'int64', 'bool', '!='],
  ...['x'.repeat(500), 'x'.repeat(70_000), '\u0100'.repeat(300_000)],
];

const OTHER_PRIMITIVES = [
  ...[undefined, null, true, false, Symbol('junk')],
  ...[0n, 1n, -1n, 2n ** 63n, -(2n ** 63n) - 1n, 2n ** 64n, 1n << 600_000n],
];

const FOREIGN_ARRAYS = vm.runInNewContext('() => [[1, 2], new Uint8Array(300), { a: 1 }]');

function fail() {
  throw new Planted('thrown by the caller');
}

/** Takes the memory from under a view, or does nothing if it is shared or pooled. */
function detach({ buffer }) {
  try {
    structuredClone(buffer, { transfer: [buffer] });
  } catch {
    // It cannot be transferred.
  }
}

function nested(depth) {
  let value = [];
  for (let i = 0; i < depth; i++) value = [value];
  return labelled(`<arrays ${depth} deep>`, value);
}

const DEEP = nested(20_000);

/** Legal wherever an array is, and one that is copied before it is checked exhausts the heap. */
const SPARSE = labelled('Array(2 ** 32 - 1)', Object.freeze(new Array(2 ** 32 - 1)));

const OBJECTS = {
  '{}': () => ({}),
  '[]': () => [],
  '[[]]': () => [[]],
  '[null]': () => [null],
  '[1, , 3]': () => Object.assign([1], { 2: 3 }),
  'frozen []': () => Object.freeze([]),
  'bare object': () => Object.create(null),
  'own __proto__': () => JSON.parse('{"__proto__": {"a": 1}}'),
  'length 2 ** 40': () => ({ length: 2 ** 40, size: 2 ** 40, byteLength: 2 ** 40 }),
  'boxed number': () => Object(1),
  'boxed string': () => Object('key'),
  Date: () => new Date(0),
  RegExp: () => /x/,
  Error: () => new Planted('a value'),
  Map: () => new Map([['key', 1]]),
  Set: () => new Set([1, 'a', null]),
  WeakMap: () => new WeakMap(),
  Promise: () => Promise.resolve(1),
  'aborted signal': () => AbortSignal.abort(new Planted('aborted')),
  ArrayBuffer: () => new ArrayBuffer(64),
  SharedArrayBuffer: () => new SharedArrayBuffer(8192),
  'empty SharedArrayBuffer': () => new SharedArrayBuffer(0),
  DataView: () => new DataView(new ArrayBuffer(64)),
  'large Buffer': () => Buffer.alloc(300_000),
  'false Uint8Array': () => Object.create(Uint8Array.prototype),
  'idle function': () => () => {},
  'function that throws': () => fail,
  'function that rejects': () => async () => fail(),
  'function that gives a symbol': () => () => Symbol('junk'),
  'iterable that throws': () => ({ [Symbol.iterator]: fail }),
  'iterable with no method': () => ({ [Symbol.iterator]: 1 }),
  'proxy that throws': () => new Proxy({}, { get: fail, has: fail, ownKeys: fail }),
  'detached ArrayBuffer'() {
    const view = new Uint8Array(64);
    detach(view);
    return view.buffer;
  },
  'revoked proxy'() {
    const { proxy, revoke } = Proxy.revocable([], {});
    revoke();
    return proxy;
  },
  // Objects, since any comparison of such arrays would have the engine join them for ever.
  '2 ** 60 paths through 60 objects': () => range(60).reduce((a) => ({ a, b: a }), {}),
  cycle() {
    const cycle = { list: [] };
    cycle.list.push(cycle);
    return cycle;
  },
};

/** Any type, at any offset, with a length near the width of a vector or well past it. */
function typedArray(random) {
  const Type = random.pick(TYPES);
  const length = random.pick([0, 1, 7, 31, 33, 64, 127, 257, 1000, 1001, 5000]);
  const offset = random.below(3) * Type.BYTES_PER_ELEMENT;
  const Memory = random.pick([ArrayBuffer, ArrayBuffer, SharedArrayBuffer]);
  const buffer = new Memory(offset + length * Type.BYTES_PER_ELEMENT);
  new Uint8Array(buffer).fill(random.pick([0, 1, 0x7f, 0x80, 0xff]));
  return new Type(buffer, offset, length);
}

function anyObject(random) {
  const name = random.pick(Object.keys(OBJECTS));
  return labelled(`<${name}>`, OBJECTS[name]());
}

const MAKERS = [
  ...range(4, () => (random) => random.pick(NUMBERS)),
  ...range(2, () => (random) => random.pick(STRINGS)),
  ...range(3, () => (random) => random.pick(OTHER_PRIMITIVES)),
  ...range(6, () => anyObject),
  typedArray,
  (random) => random.pick([SPARSE, SPARSE, DEEP, ...FOREIGN_ARRAYS()]),
];

/** A junk value. Half of the time it has the type of `usual`, to get past the first check. */
function junk(random, usual) {
  if (random.below(2) === 0) {
    if (typeof usual === 'number') return random.pick(NUMBERS);
    if (typeof usual === 'string') return random.pick(STRINGS);
    if (ArrayBuffer.isView(usual)) return typedArray(random);
  }
  return random.pick(MAKERS)(random);
}

module.exports = { SPARSE, detach, fail, junk };
