const fc = require('fast-check');
const k = require('shmkit');
const reference = require('./kernel-reference');

describe.each([6, 600])('at %i elements', (length) => {
  const ramp = (Type) => Type.from({ length }, (_, i) => (reference.isBig(Type) ? BigInt(i) : i));

  test('a target between two elements compares exactly', () => {
    expect(k.countWhere(ramp(Int32Array), '>', 2.5)).toBe(length - 3);
    expect([...k.where(ramp(BigInt64Array), '<=', 2.5)]).toEqual([0, 1, 2]);
    // The float32 nearest to 0.1 is above it.
    expect(k.countWhere(new Float32Array(length).fill(0.1), '>', 0.1)).toBe(length);
    expect(k.countWhere(new Float64Array(length).fill(2 ** 53), '<', 2n ** 53n + 1n)).toBe(length);
    expect(k.where(ramp(Uint8Array), '<', 300).count()).toBe(length);
    expect(k.where(ramp(Float64Array), '!=', NaN).count()).toBe(length);
  });

  test('min and max put -0 below 0', () => {
    for (const Type of [Float32Array, Float64Array]) {
      expect(k.min(new Type(length).fill(-0, 3, 4))).toBe(-0);
      expect(k.max(new Type(length).fill(-0).fill(0, 3, 4))).toBe(0);
    }
  });

  test('a dot product is exact when its terms are not safe integers', () => {
    const a = new Int32Array(length).fill(2 ** 31 - 1);
    const b = a.map((v, i) => (i % 2 ? 1 - v : v));
    expect(k.dot(a, b)).toBe((length / 2) * (2 ** 31 - 1));
    expect(() => k.dot(a, a)).toThrow(/dot product is beyond.*int64/);
  });

  test.each([Int32Array, Float64Array, BigInt64Array])('%p arguments may overlap', (Type) => {
    const two = reference.isBig(Type) ? 2n : 2;
    for (const shift of [-3, -1, 0, 1, 3]) {
      for (const alias of [(buffer) => buffer, structuredClone]) {
        const views = () => {
          const size = Type.BYTES_PER_ELEMENT;
          const buffer = new SharedArrayBuffer((length + 6) * size);
          const read = new Type(buffer, 3 * size, length);
          read.set(ramp(Type));
          return [read, new Type(alias(buffer), (3 + shift) * size, length)];
        };
        const [source, target] = views();
        const scaled = reference.addScaled(Type, [...target], [...source], two);
        k.addScaled(target, source, two);
        expect(target.join()).toBe(scaled.join());
        expect(k.prefixSum(...views()).join()).toBe(k.prefixSum(ramp(Type)).join());
      }
    }
  });

  test('an overflow at the last index names it, and nothing is written', () => {
    const a = new Int16Array(length).fill(1).fill(32767, -1);
    const before = a.slice();
    const message = new RegExp(`index ${length - 1} does not fit int16.*-32768 to 32767`);
    expect(() => k.addScaled(a, a, 1)).toThrow(message);
    expect(() => k.prefixSum(a, a)).toThrow(message);
    expect(() => k.convert(a, 'uint8')).toThrow(
      `a[${length - 1}] is 32767, which does not fit uint8`,
    );
    expect(a).toEqual(before);
  });
});

test('an empty array has a sum of zero, and no extremes', () => {
  const kernels = [k.sum, k.min, k.max];
  expect(kernels.map((f) => f(new Float64Array()))).toEqual([0, undefined, undefined]);
  expect(kernels.map((f) => f(new BigInt64Array()))).toEqual([0n, undefined, undefined]);
});

test('prefixSum and convert return new arrays, and prefixSum returns out', () => {
  const a = Buffer.from([1, 2, 3]);
  const out = new Uint8Array(3);
  expect([...k.prefixSum(a)]).toEqual([1, 3, 6]);
  expect(k.prefixSum(a, out)).toBe(out);
  k.convert(a, 'uint8').fill(9);
  expect([...a]).toEqual([1, 2, 3]);
});

test('a float sum is within the documented bound', () => {
  // Each term has its negation, so the true sum is known and nearly everything cancels.
  const term = fc.tuple(fc.integer(), fc.nat(70)).map(([digits, shift]) => digits * 2 ** shift);
  const terms = fc.array(term, { maxLength: 300, size: 'max' });
  const property = fc.property(terms, fc.integer(), (values, rest) => {
    const a = [...values, rest, ...values.map((v) => -v)];
    const magnitude = a.reduce((total, v) => total + Math.abs(v), 0);
    const bound = 2 ** -53 * Math.abs(rest) + (a.length * 2 ** -52) ** 2 * magnitude;
    expect(Math.abs(k.sum(new Float64Array(a)) - rest)).toBeLessThanOrEqual(bound);
  });
  fc.assert(property, { seed: 3, numRuns: 50 });
});

test('the set that where gives for a short array is a BitSet like any other', () => {
  const set = k.where(Int32Array.of(5, 0, 5), '>', 1);
  expect(set).toMatchObject({ length: 3, scope: 'private', byteLength: 4 });
  expect([...k.BitSet.fromBytes(set.toBytes())]).toEqual([0, 2]);
  expect(new k.BitSet({ length: 3 }).count()).toBe(0);
  set.close();
  expect(() => set.get(0)).toFailWith('CLOSED');
});
