// Compares every kernel with the reference. It runs in a child process, which can have its own
// SHMKIT_SIMD, and where globals are not as slow as under Jest.
const assert = require('node:assert/strict');
const { inspect, isDeepStrictEqual } = require('node:util');
const k = require('shmkit');
const { Random } = require('../support/random');
const reference = require('./kernel-reference');

const { EDGES, NAMED_TYPES, OPERATORS, Refusal, TYPES, edgesOf, indicesWhere, isBig, rangeOf } =
  reference;

const random = new Random(3);
let checks = 0;

/** Calls a kernel, and compares what it returns or refuses with what is expected. */
function check(name, args, expected, read = (result) => result) {
  checks++;
  let actual;
  try {
    actual = read(k[name](...args));
  } catch (error) {
    if (error.name !== 'RangeError') throw error;
    const index = /(?:index |a\[)(\d+)/.exec(error.message);
    actual = new Refusal(index ? Number(index[1]) : undefined);
  }
  if (Object.is(actual, expected) || isDeepStrictEqual(actual, expected)) return;
  // NaNs may differ in their bits.
  if (ArrayBuffer.isView(expected) && actual.constructor === expected.constructor) {
    if (isDeepStrictEqual([...actual], [...expected])) return;
  }
  const show = (value) => inspect(value, { maxArrayLength: 320, breakLength: Infinity });
  assert.fail(`${name}(${show(args)}) gave ${show(actual)}, not ${show(expected)}`);
}

/** A view of the values at an offset, between elements that would change an answer if read. */
function place(Type, values, offset) {
  const bytes = (offset + values.length + 8) * Type.BYTES_PER_ELEMENT;
  const whole = new Type(offset % 2 ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes));
  whole.fill(isBig(Type) ? 77n : 77).set(values, offset);
  return whole.subarray(offset, offset + values.length);
}

function checkSearch(a, values, x, from, to) {
  const part = values.slice(from, to);
  const start = values.length - values.slice(from).length;
  const found = indicesWhere(part, (v) => v === x).map((i) => i + start);
  const args = [a, x, from, to];
  check('indexOf', args, found[0] ?? -1);
  check('lastIndexOf', args, found.at(-1) ?? -1);
  check('includes', args, part.includes(x));
  check('count', args, found.length);
  check('indicesOf', args, new Uint32Array(found));
}

function checkCompare(a, values, op, x) {
  const found = indicesWhere(values, (v) => OPERATORS[op](v, x));
  check('countWhere', [a, op, x], found.length);
  const expected = [values.length, found.length, new Uint32Array(found)];
  check('where', [a, op, x], expected, (bits) => [bits.length, bits.count(), bits.toIndices()]);
}

function checkExtremes(Type, a, values) {
  const pick = (better) => values.reduce((x, y) => (better(y, x) ? y : x), values[0]);
  const plain = isBig(Type) || values.length === 0;
  check('min', [a], plain ? pick(OPERATORS['<']) : Math.min(...values));
  check('max', [a], plain ? pick(OPERATORS['>']) : Math.max(...values));
}

/** Floats here are small multiples of a half, or not finite, so that any order adds exactly. */
function checkTotals(Type, a, values, b, others) {
  const exact = rangeOf(Type) ? BigInt : Number;
  const add = (terms) =>
    rangeOf(Type) ? reference.total(Type, terms) : terms.reduce((x, y) => x + y, 0);
  const mask = new k.BitSet({ length: values.length });
  const chosen = values.filter((_, i) => random.below(3) > 0 && (mask.set(i), true));
  check('sum', [a], add(values));
  check('sum', [a, mask], add(chosen));
  check('dot', [a, b], add(values.map((v, i) => exact(v) * exact(others[i]))));
}

/** Checks what a kernel wrote, and that it wrote nothing else: nothing at all if it threw. */
function checkWrite(name, args, out, expected) {
  const whole = new out.constructor(out.buffer);
  const after = whole.slice();
  if (!(expected instanceof Refusal)) after.set(expected, out.byteOffset / out.BYTES_PER_ELEMENT);
  check(name, args, expected, () => out);
  assert.ok(
    whole.every((v, i) => Object.is(v, after[i])),
    `${name} wrote where it should not`,
  );
}

function checkUpdates(Type, values, b, others, offset) {
  const small = rangeOf(Type) ? random.pick([0, 1, 2, -1, 2 ** 40]) : random.pick([0.1, -3, 0]);
  const factor = isBig(Type) ? BigInt(small) : small;
  const target = place(Type, values, offset);
  const scaled = reference.addScaled(Type, values, others, factor);
  checkWrite('addScaled', [target, b, factor], target, scaled);
  const a = place(Type, values, offset);
  const out = random.pick([a, target]);
  checkWrite('prefixSum', [a, out], out, reference.prefixSum(Type, values));
}

function checkConvert(Type, a, values, type, overflow) {
  const expected = reference.convert(Type, values, NAMED_TYPES[type], overflow);
  check('convert', [a, type, { overflow }], expected);
}

function checkArray(Type, edges, length, offset) {
  const cast = isBig(Type) ? BigInt : Number;
  const range = rangeOf(Type);
  const tame = () => (range ? cast(+(random.below(8) === 0)) : random.below(9) / 2 - 2);
  const tameValues = () => Array.from({ length }, tame);
  const spiked = (choices) => {
    const values = tameValues();
    const spikes = length && random.pick([0, 1, 1, 2, length]);
    for (let i = 0; i < spikes; i++) values[random.below(length)] = random.pick(choices);
    return values;
  };

  const values = spiked(edges);
  const a = place(Type, values, offset);
  const x = random.pick([values.at(-1), values.find((v) => !(v >= -2 && v <= 2)), cast(77)]) ?? 0;
  const position = () => random.below(2 * length + 5) - length - 2;
  checkSearch(a, values, x);
  checkSearch(a, values, tame(), position(), random.pick([undefined, position()]));
  checkCompare(a, values, Object.keys(OPERATORS)[length % 6], x);
  checkCompare(a, values, random.pick(Object.keys(OPERATORS)), tame());
  checkExtremes(Type, a, values);
  const type = random.pick(Object.keys(NAMED_TYPES));
  checkConvert(Type, a, values, type, random.pick(['throw', 'clamp', 'wrap']));
  if (!range) {
    const near = values.findIndex((v) => v === x || Math.abs(v - x) <= 0.25);
    check('indexOfNear', [a, x, 0.25], near);
  }

  const changed = [...values];
  if (length > 0) changed[random.below(length)] = random.pick(edges);
  const differs = values.findIndex((v, i) => v !== changed[i]);
  check('mismatch', [a, place(Type, changed, random.below(4))], differs);

  const terms = spiked(range ? edges : [NaN, Infinity, -Infinity, -0, 1024]);
  const others = range ? spiked(edges) : tameValues();
  const b = place(Type, others, random.below(4));
  checkTotals(Type, place(Type, terms, offset), terms, b, others);
  checkUpdates(Type, values, b, others, offset);
}

/** Every length from 0 to 300, every alignment within 64 bytes, and a few long arrays. */
function sweepShapes() {
  for (const Type of TYPES) {
    const edges = edgesOf(Type);
    const lanes = 64 / Type.BYTES_PER_ELEMENT;
    for (let length = 0; length <= 300; length++) {
      checkArray(Type, edges, length, random.below(lanes));
    }
    for (let offset = 0; offset < lanes; offset++) checkArray(Type, edges, 257 + offset, offset);
    for (const length of [1024, 4099]) checkArray(Type, edges, length, 1);
  }
  return checks;
}

/** Every edge value as a target, and through every conversion, below and above the crossovers. */
function sweepEdges() {
  for (const Type of TYPES) {
    const edges = [...new Set(edgesOf(Type)), isBig(Type) ? 0n : rangeOf(Type) ? 0 : -0];
    const values = Array.from({ length: 260 }, (_, i) => edges[i % edges.length]);
    const a = new Type(values);
    for (const x of new Set(EDGES)) {
      checkSearch(a, values, x);
      for (const op of Object.keys(OPERATORS)) {
        check('countWhere', [a, op, x], indicesWhere(values, (v) => OPERATORS[op](v, x)).length);
      }
    }
    for (const type of Object.keys(NAMED_TYPES)) {
      for (const overflow of ['throw', 'clamp', 'wrap'])
        checkConvert(Type, a, values, type, overflow);
      for (const edge of edges) {
        const alone = reference.convert(Type, [edge], NAMED_TYPES[type], 'throw');
        const expected = alone instanceof Refusal ? new Refusal(41) : alone[0];
        for (const length of [42, 130]) {
          const padded = new Type(length).fill(edge, 41, 42);
          check('convert', [padded, type], expected, (out) => out[41]);
        }
      }
    }
  }
  return checks;
}

/** Sums whose every partial result matters. */
function sweepSums() {
  const tenths = new Float64Array(10_000_000).fill(0.1);
  check('sum', [tenths], 1_000_000);
  check('dot', [tenths.subarray(0, 1_000_000), new Float64Array(1_000_000).fill(1)], 100_000);
  for (const repeats of [1, 67]) {
    const repeated = (...values) => new Float64Array(Array(repeats).fill(values).flat());
    check('sum', [repeated(2 ** 60, 1, -(2 ** 60))], repeats);
    check('sum', [repeated(1e308, 1e308, -1e308, -1e308)], 0);
    check('sum', [repeated(1e308, 1e308, -Infinity)], -Infinity);
    check('sum', [repeated(1e308, 1e308)], Infinity);
  }
  // Long enough to overflow any narrow lane that holds a partial count or sum.
  for (const Type of TYPES.filter((Type) => rangeOf(Type))) {
    for (const edge of rangeOf(Type)) {
      const length = isBig(Type) ? 70_000 : 2 ** 21 + 77;
      const value = isBig(Type) ? edge : Number(edge);
      const a = new Type(length).fill(value);
      check('count', [a, value], length);
      check('sum', [a], reference.total(Type, [edge * BigInt(length)]));
      const part = a.subarray(0, 70_000);
      check('dot', [part, part], reference.total(Type, [edge * edge * 70_000n]));
    }
  }
  const there = new Int32Array(2 ** 23 + 2).fill(2 ** 31 - 1).fill(1 - 2 ** 31, 2 ** 22 + 2);
  check('sum', [there], 2 ** 32 - 2);
  return checks;
}

module.exports = { sweepEdges, sweepShapes, sweepSums };
