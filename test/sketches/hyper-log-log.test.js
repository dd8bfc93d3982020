const { Counter, HyperLogLog } = require('shmkit');
const { runTogether } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');
const { range } = require('../support/fill');
const { forged, golden } = require('../support/saved-bytes');
const { keyWithRank } = require('./chosen-keys');

function sketchOf(keys, options) {
  const sketch = track(new HyperLogLog(options));
  sketch.addMany(keys);
  return sketch;
}

const hex = (sketch) => Buffer.from(sketch.toBytes()).toString('hex');

/** A register, from the documented saved format. */
function registerOf(sketch, index) {
  const bit = 6 * index;
  return (Buffer.from(sketch.toBytes()).readUInt16LE(24 + (bit >> 3)) >> (bit % 8)) & 63;
}

test('counts 0 when empty, and 900 values within 2%', () => {
  expect(sketchOf([]).count()).toBe(0);
  for (const key of [(i) => `value-${i}`, (i) => i, BigInt]) {
    expect(Math.abs(sketchOf(range(900, key)).count() - 900)).toBeLessThanOrEqual(18);
  }
});

test.each([4, 10, 14, 18])('is within three standard errors at precision %i', (precision) => {
  const ids = new Uint32Array(50_000).map((_, i) => i);
  const sketch = sketchOf(ids, { precision });
  expect(sketch.precision).toBe(precision);
  expect(Math.abs(sketch.count() / ids.length - 1)).toBeLessThan(3.12 / 2 ** (precision / 2));
  expect(hex(track(HyperLogLog.fromBytes(sketch.toBytes())))).toBe(hex(sketch));
});

test('takes under 17 KB with its header, and saves as 12 KB', () => {
  const sketch = sketchOf([], { name: uniqueName() });
  expect(sketch.stats()).toMatchObject({ usedBytes: 11_920, reservedBytes: 16_528 });
  expect(sketch.toBytes()).toHaveLength(12_316);
});

test('says whether an add changed it, and tells keys apart as documented', () => {
  const sketch = sketchOf([]);
  const bits = new Uint8Array(Float64Array.of(1).buffer);
  const distinct = [1, 1n, -1n, '1', bits, 0, 0n, '', NaN, 2n ** 64n, 'é', '\ufffd'];
  expect(distinct.filter((key) => !sketch.add(key))).toEqual([]);
  const [otherNaN] = new Float64Array(BigInt64Array.of(-1n).buffer);
  const repeats = [...distinct, -0, otherNaN, Buffer.from('é'), new Uint8Array(0), '\ud800'];
  expect(sketch.addMany(repeats)).toBe(false);
  expect(sketch.count()).toBe(distinct.length);
  expect(sketch.addMany(new Set(['new', 1]))).toBe(true);
});

test('writes the golden bytes, from keys of every type', () => {
  const keys = range(40, (i) => [
    ...[i / 4, BigInt(i), -(7n ** BigInt(3 * i)), 'aé€😀'.repeat(i * i), `key ${i}`],
    new Uint8Array(i).fill(200),
  ]);
  const sketch = sketchOf([...keys.flat(), NaN], { precision: 8 });
  expect([...sketch.toBytes()]).toEqual([...golden('hyper-log-log-v1')]);
});

test.each([
  [4, 51],
  [14, 51],
  [18, 47],
])('at precision %i, holds every rank up to %i, at each place in a cell', (precision, top) => {
  const sketch = sketchOf([], { precision });
  const indexes = [...range(12), 2 ** precision - 1];
  for (let rank = 1; rank <= top; rank++) {
    const keys = indexes.map((index) => keyWithRank(precision, index, rank));
    expect(keys.filter((key) => !sketch.add(key) || sketch.add(key))).toEqual([]);
  }
  expect(sketch.add(keyWithRank(precision, 0, 65 - precision))).toBe(false);
  expect([0, 10, 11, 12].map((index) => registerOf(sketch, index))).toEqual([top, top, top, 0]);
  expect(hex(track(HyperLogLog.fromBytes(sketch.toBytes())))).toBe(hex(sketch));
  const tooHigh = forged(sketch.toBytes(), (bytes) => bytes[24]++);
  expect(() => HyperLogLog.fromBytes(tooHigh)).toFailWith('CORRUPT', `register 0 is ${top + 1}`);
});

test('merges to the sketch of the union, and leaves the other alone', () => {
  const keys = range(9000);
  const [left, right] = [sketchOf(keys.slice(0, 6000)), sketchOf(keys.slice(3000))];
  const before = hex(right);
  expect(left.merge(right).merge(left)).toBe(left);
  expect([hex(left), hex(right)]).toEqual([hex(sketchOf(keys)), before]);
});

test('refuses bad arguments', () => {
  for (const precision of [3, 19, 14.5, NaN]) {
    expect(() => new HyperLogLog({ precision })).toFailWith('RangeError', 'precision', '4 to 18');
  }
  const [sketch, coarse, closed] = [sketchOf([]), sketchOf([1], { precision: 12 }), sketchOf([1])];
  closed.close();
  for (const junk of [undefined, null, {}, new Uint16Array(1)]) {
    expect(() => sketch.add(junk)).toFailWith('TypeError', 'key');
    expect(() => sketch.addMany([junk])).toFailWith('TypeError', 'key');
    expect(() => sketch.merge(junk)).toFailWith('TypeError', 'other');
    expect(() => HyperLogLog.fromRedis(junk)).toFailWith('TypeError', 'bytes');
  }
  expect(() => sketch.addMany('abc')).toFailWith('TypeError', 'keys');
  expect(() => sketch.merge(coarse)).toFailWith('MISMATCH', '12', '14');
  expect(() => coarse.toRedis()).toFailWith('MISMATCH', '12', '14');
  expect(() => sketch.merge(closed)).toFailWith('CLOSED');
  expect(() => closed.merge(sketch)).toFailWith('CLOSED');
  expect(sketch.count()).toBe(0);
});

test.each(AGENT_KINDS)('loses no add to a %s that writes the same cells', async (where) => {
  const sketches = range(300, () => sketchOf([], { name: uniqueName(), precision: 4 }));
  const arrivals = track(new Counter({ name: uniqueName() }));
  const lost = await runTogether(
    where,
    2,
    async ({ shmkit, barrier }, lane, names, arrivalsName) => {
      const { keyWithRank } = require('./sketches/chosen-keys');
      const sketches = names.map((name) => shmkit.HyperLogLog.open(name));
      const arrivals = shmkit.Counter.open(arrivalsName);
      // Each has every other register, and raises it a step at a time: all the adds write.
      const keys = Array.from({ length: 8 * 51 }, (_, i) =>
        keyWithRank(4, 2 * (i % 8) + lane, 1 + (i >> 3)),
      );
      await barrier();
      let lost = 0;
      for (const [round, sketch] of sketches.entries()) {
        // Keeps the two on one sketch, if both have a core.
        arrivals.add();
        const deadline = performance.now() + 0.5;
        while (arrivals.value < 2 * (round + 1) && performance.now() < deadline);
        for (const key of keys) if (!sketch.add(key) || sketch.add(key)) lost++;
      }
      return lost;
    },
    sketches.map(({ name }) => name),
    arrivals.name,
  );
  expect(lost).toEqual([0, 0]);
  const full = sketchOf(
    range(16, (index) => keyWithRank(4, index, 51)),
    { precision: 4 },
  );
  expect([...new Set(sketches.map(hex))]).toEqual([hex(full)]);
});
