// Values for the tests of the encoding. Load it in a thread: Jest's sandbox is another realm.
const fc = require('fast-check');
const { anyString } = require('../support/arbitraries');

const HOSTILE_NAMES = [
  ...['__proto__', 'constructor', 'toJSON', 'toString', 'length', '', '0', '4294967294', '-1'],
  ...['"', '\\', '\n', '\u2028', '\ud800', '`${1}`', '*/', '":(globalThis.injected=1),"'],
];

const name = fc.oneof(anyString, fc.nat().map(String), fc.constantFrom(...HOSTILE_NAMES));

/** Runs of ASCII between other characters, from sparse to dense. */
const text = fc
  .array(fc.tuple(fc.nat(300), fc.constantFrom('—', 'é', 'ж', '漢'.repeat(90), '😀', '\ud83d')))
  .map((runs) => runs.map(([length, other]) => 'x'.repeat(length) + other).join(''));

const scalars = [
  ...[anyString, text, fc.double(), fc.integer(), fc.nat(200), fc.boolean(), fc.constant(null)],
  fc.tuple(fc.integer(), fc.integer({ min: -9, max: 22 })).map(([n, e]) => Number(`${n}e${e}`)),
];

const anything = fc.anything({
  key: name,
  values: [...scalars, fc.constant(undefined), fc.date({ noInvalidDate: true })],
  maxDepth: 3,
  ...{ withBigInt: true, withBoxedValues: true, withMap: true, withSet: true },
  ...{ withNullPrototype: true, withSparseArray: true, withTypedArray: true },
});

/** Anything that can be stored. */
const anyValue = fc
  .oneof(
    anything,
    fc.anything({ key: name, values: scalars }),
    fc.jsonValue(),
    text,
    fc.tuple(anything, anything).map(([a, b]) => [a, { b, again: a }, new Map([[b, a]])]),
  )
  .filter((value) => value !== undefined);

class Id {
  #digits;
  constructor(digits) {
    this.#digits = digits;
  }
  get digits() {
    return this.#digits;
  }
}

const types = { Id: { class: Id, encode: (id) => id.digits, decode: (digits) => new Id(digits) } };

/** What test/golden/packed-values-v1.hex holds: every token, and each packing of text. */
function goldenValues() {
  const error = Object.assign(new RangeError('why', { cause: 1 }), { code: 'E', stack: 'at' });
  const cycle = { list: [] };
  cycle.list.push(cycle);
  const shapes = Array.from({ length: 66 }, (_, i) => ({ [`k${i}`]: i }));
  return [
    `${'x'.repeat(130)}—.`,
    'žluťoučký '.repeat(13),
    {
      short: 'é',
      long: 'y'.repeat(100),
      wide: '漢字',
      ключ: [null, false, true, undefined],
      o: {},
    },
    [7, -300, 1.25, Math.PI, -0, 5n, -(2n ** 70n), new Date(1e12), { a: 1 }, { a: 2 }],
    [...shapes, { k65: 0 }],
    [Buffer.from('ab'), Int16Array.of(-2), new Map([[1, new Set([2])]]), error, cycle],
    [new URL('https://example.com/a'), /a/g, Object.assign(new Array(3), { 1: 1, named: 2 })],
    [new URLSearchParams('a=1'), new Headers({ a: 'b' }), new Id('42')],
  ];
}

module.exports = { anyValue, goldenValues, HOSTILE_NAMES, Id, types };
