// The kernels against plain loops, at lengths and offsets on both sides of a vector's width.
const assert = require('node:assert/strict');
const shmkit = require('shmkit');
const { range } = require('../../support/fill');
const { Random } = require('../../support/random');

const LENGTHS = [1, 63, 257, 1000, 4099];
const TYPES = [
  ...[Int8Array, Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array],
  ...[BigInt64Array, BigUint64Array, Float32Array, Float64Array],
];

function compareKernels(Type, length) {
  const random = new Random(length);
  const element = Type.name.startsWith('Big') ? BigInt : Number;
  const least = Type.name.includes('Uint') ? 0 : -50;
  const Memory = length % 2 ? SharedArrayBuffer : ArrayBuffer;
  const width = Type.BYTES_PER_ELEMENT;
  const a = new Type(new Memory((length + 1) * width), width);
  // Small integers, so that a float's sum is exact in any order.
  const plain = range(length, () => element(least + random.below(100)));
  a.set(plain);

  const x = plain.at(-1);
  const total = (values) => values.reduce((sum, value) => sum + value, element(0));
  const sorted = plain.toSorted((p, q) => Number(p - q));
  const above = range(length).filter((i) => plain[i] > x);
  const mask = shmkit.where(a, '>', x);
  const other = a.slice();
  other[length - 1] += element(1);

  assert.equal(shmkit.indexOf(a, x), plain.indexOf(x));
  assert.equal(shmkit.indexOf(a, element(101)), -1);
  assert.equal(shmkit.lastIndexOf(a, plain[0]), plain.lastIndexOf(plain[0]));
  assert.equal(shmkit.count(a, x), plain.filter((value) => value === x).length);
  assert.equal(shmkit.mismatch(a, other), length - 1);
  assert.equal(shmkit.countWhere(a, '<=', x), length - above.length);
  assert.deepEqual([...mask], above);
  assert.equal(shmkit.sum(a), total(plain));
  assert.equal(shmkit.sum(a, mask), total(above.map((i) => plain[i])));
  assert.equal(shmkit.dot(a, a), total(plain.map((value) => value * value)));
  assert.deepEqual([shmkit.min(a), shmkit.max(a)], [sorted[0], sorted.at(-1)]);
  assert.deepEqual([...shmkit.convert(a, 'int16')], plain.map(Number));
  shmkit.sort(a);
  assert.deepEqual([...a], sorted);
}

module.exports = {
  ...Object.fromEntries(
    TYPES.map((Type) => [Type.name, () => LENGTHS.forEach((n) => compareKernels(Type, n))]),
  ),

  'floats are compensated, and never fused'() {
    assert.equal(shmkit.sum(new Float64Array(10_000).fill(0.1)), 1000);
    const source = Float64Array.from(range(1000), (i) => 1 / (i + 3));
    const target = source.map((value) => -value * 0.7);
    shmkit.addScaled(target, source, 0.7);
    assert.deepEqual(target, new Float64Array(1000));
    source[777] = NaN;
    assert.deepEqual([shmkit.max(source), shmkit.includes(source, NaN)], [NaN, true]);
  },

  'bit sets and packed arrays'() {
    const multiples = (n) => range(50_000).filter((i) => i % n === 0);
    const [threes, fives] = [3, 5].map((n) => {
      const set = new shmkit.BitSet({ length: 50_000 });
      for (const i of multiples(n)) set.set(i);
      return set;
    });
    assert.equal(threes.andCount(fives), multiples(15).length);
    threes.and(fives);
    assert.deepEqual([...threes.toIndices()], multiples(15));

    const values = range(5001, (i) => i - 2500);
    const packed = shmkit.PackedArray.pack(values);
    assert.deepEqual([...packed.unpack()], values);
    assert.deepEqual([packed.sum(), packed.countWhere('<', 0)], [0, 2500]);
  },
};
