// The contract that every fromBytes meets.
const vm = require('node:vm');
const shmkit = require('shmkit');
const { portableCrc32 } = require('../../dist/formats/crc32');
const { track } = require('../support/cleanup');
const { uniqueName } = require('../support/environment');
const { range } = require('../support/fill');
const { Random } = require('../support/random');
const { forged, golden, referenceCrc } = require('../support/saved-bytes');

const SAMPLES = {
  BitSet() {
    const bits = new shmkit.BitSet({ length: 70 });
    bits.setRange(30, 67);
    return bits.toBytes();
  },
  BloomFilter: () => golden('bloom-filter-v1'),
  CountingBloomFilter: () => golden('counting-bloom-filter-v1'),
  Columns: () => golden('columns-v1'),
  HyperLogLog: () => golden('hyper-log-log-v1'),
  PackedArray: () => shmkit.PackedArray.pack([1, -2, 300, 4, 5, 6, 7]).toBytes(),
  FrozenArray: () => golden('frozen-array-v1'),
};

test('every class with a fromBytes is under this contract', () => {
  const saved = Object.keys(shmkit).filter((name) => shmkit[name].fromBytes);
  expect(saved.sort()).toEqual(Object.keys(SAMPLES).sort());
});

test('the portable CRC-32 agrees with gzip, whole and in two parts', () => {
  const crc32 = portableCrc32();
  const random = new Random(1);
  for (const length of [...range(20), 5000]) {
    const bytes = Uint8Array.from(range(length + 1, () => random.below(256))).subarray(1);
    const cut = random.below(length);
    expect(crc32(bytes, 0)).toBe(referenceCrc(bytes));
    expect(crc32(bytes.subarray(cut), crc32(bytes.subarray(0, cut), 0))).toBe(referenceCrc(bytes));
  }
});

describe.each(Object.keys(SAMPLES))('%s.fromBytes', (kind) => {
  const Class = shmkit[kind];
  const bytes = SAMPLES[kind]();
  const loading = (input, options) => () => track(Class.fromBytes(input, options));
  const resaved = (input, options) => [...loading(input, options)().toBytes()];

  test('reads bytes at any offset, from any realm, and keeps no hold on them', () => {
    const shifted = Buffer.concat([Buffer.alloc(1), bytes]).subarray(1);
    const foreign = vm.runInNewContext('Uint8Array.from(bytes)', { bytes });
    for (const input of [shifted, foreign, foreign.buffer]) {
      expect(resaved(input)).toEqual([...bytes]);
    }
    const loaded = Class.fromBytes(shifted);
    shifted.fill(0);
    expect([...loaded.toBytes()]).toEqual([...bytes]);
  });

  if ('byteLength' in Class.prototype) {
    test('is private unless asked to share', () => {
      const loaded = Class.fromBytes(bytes);
      expect(loaded.scope).toBe('private');
      expect(() => loaded.handle).toFailWith('UNSHARED', 'shared: true');
      const shared = loading(bytes, { shared: true })();
      expect([...track(Class.from(shared.handle)).toBytes()]).toEqual([...bytes]);
      loaded.close();
      expect(() => loaded.toBytes()).toFailWith('CLOSED');
    });
  }

  test('never overwrites a name that is in use', () => {
    const name = uniqueName();
    const first = loading(bytes, { name })();
    expect(loading(bytes, { name })).toFailWith('MISMATCH', name, 'exists');
    expect([...track(Class.open(name)).toBytes()]).toEqual([...first.toBytes()]);
  });

  test('refuses bad arguments', () => {
    for (const junk of [undefined, null, 'SHMK', [...bytes], new Uint16Array(40)]) {
      expect(loading(junk)).toFailWith('TypeError', 'bytes');
    }
    expect(loading(bytes, { length: 1 })).toFailWith('TypeError', 'length');
    expect(loading(bytes, { shared: 1 })).toFailWith('TypeError', 'shared');
    expect(loading(bytes, { shared: false, name: 'a' })).toFailWith('TypeError', 'shared');
    expect(loading(bytes, { lockTimeout: -1 })).toFailWith('RangeError', 'lockTimeout');
  });

  test('refuses every truncation, every damaged byte, a surplus and a trip through text', () => {
    for (const i of range(bytes.length)) {
      expect(loading(bytes.subarray(0, i))).toFailWith('CORRUPT', kind);
      expect(loading(bytes.with(i, bytes[i] ^ (1 << (i % 8))))).toFailWith('CORRUPT', kind);
    }
    expect(loading(Uint8Array.of(...bytes, 10))).toFailWith('CORRUPT');
    expect(loading(Buffer.from(Buffer.from(bytes).toString()))).toFailWith('CORRUPT', 'text');
  });

  test('names another kind or version', () => {
    for (const other of Object.keys(SAMPLES).filter((name) => name !== kind)) {
      expect(loading(SAMPLES[other]())).toFailWith('MISMATCH', kind, other);
    }
    expect(loading(forged(bytes, (b) => (b[6] = 77)))).toFailWith('MISMATCH', 'version 77');
    expect(loading(forged(bytes, (b) => (b[4] = 99)))).toFailWith('MISMATCH', 'kind 99');
  });

  test('refuses a forged body or makes a sound container of it', () => {
    const random = new Random(3);
    const extremes = [0n, 1n, 33n, 2n ** 31n, 2n ** 32n, 2n ** 53n, 2n ** 64n - 1n];
    // A table's spare capacity is not backed by bytes, so a caller who distrusts them sets it.
    const options = kind === 'Columns' ? { capacity: 64 } : undefined;
    const outcomes = new Set();
    for (let round = 0; round < 1500; round++) {
      const size = random.below(4) === 0 ? 28 + random.below(bytes.length) : bytes.length;
      const input = forged(Buffer.concat([bytes], size), (b) => {
        if (round % 2) b[16 + random.below(size - 20)] = random.below(256);
        else b.writeBigUInt64LE(random.pick(extremes), 16 + 8 * random.below((size - 20) >> 3));
      });
      let saved;
      try {
        saved = Class.fromBytes(input, options).toBytes();
      } catch (error) {
        outcomes.add(error.code ?? error.stack);
        continue;
      }
      outcomes.add(saved.length === size ? 'loaded' : 'changed size');
      expect(Buffer.compare(Class.fromBytes(saved).toBytes(), saved)).toBe(0);
    }
    expect([...outcomes].sort()).toEqual(['ERR_SHMKIT_CORRUPT', 'loaded']);
  });
});
