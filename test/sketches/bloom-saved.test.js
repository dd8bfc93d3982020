const shmkit = require('shmkit');
const { run } = require('../support/agent');
const { track } = require('../support/cleanup');
const { uniqueName } = require('../support/environment');
const { range } = require('../support/fill');
const { Random } = require('../support/random');
const { forged, golden } = require('../support/saved-bytes');

const KEYS = [
  'user:1',
  'user:1',
  'naïve 😀',
  '\ud800',
  '',
  42,
  0.5,
  -7n,
  2n ** 64n,
  Buffer.of(1, 2),
];

describe.each([
  ['BloomFilter', 'bloom-filter-v1', 'CountingBloomFilter'],
  ['CountingBloomFilter', 'counting-bloom-filter-v1', 'BloomFilter'],
])('a saved %s', (kind, file, otherKind) => {
  const Filter = shmkit[kind];
  const load = (bytes, options) => track(Filter.fromBytes(bytes, options));

  test('leaves its name free if memory runs out while it is loaded', async () => {
    const loadTwice = ({ shmkit }, kind, bytes, name) => {
      const { ArrayBuffer } = globalThis;
      const failing = new Proxy(ArrayBuffer, { construct: () => new ArrayBuffer(-1) });
      return [failing, ArrayBuffer].map((allocator) => {
        globalThis.ArrayBuffer = allocator;
        try {
          return shmkit[kind].fromBytes(bytes, { name, allowUnshared: true }).has('user:1');
        } catch (error) {
          return error.code;
        }
      });
    };
    const outcomes = await run('thread', loadTwice, kind, golden(file), uniqueName());
    expect(outcomes).toEqual(['ERR_SHMKIT_NO_SPACE', true]);
  });

  test('is the golden file', () => {
    const filter = track(new Filter({ capacity: 20, errorRate: 1e-6 }));
    filter.addMany(KEYS);
    expect(Buffer.compare(filter.toBytes(), golden(file))).toBe(0);
  });

  test('loads with or without a name, but not over a live one', () => {
    const name = uniqueName();
    for (const filter of [load(golden(file)), load(golden(file), { name })]) {
      expect(filter).toMatchObject({ capacity: 20, errorRate: 1e-6 });
      expect(filter.hasMany([...KEYS, 'absent']).count()).toBe(KEYS.length);
      expect(Buffer.compare(filter.toBytes(), golden(file))).toBe(0);
    }
    expect(() => load(golden(file), { name })).toFailWith('MISMATCH', name);
    expect(() => shmkit[otherKind].fromBytes(golden(file))).toFailWith('MISMATCH', kind);
  });

  test('is CORRUPT when cut, lengthened or damaged', () => {
    const bytes = golden(file);
    const random = new Random(1);
    for (let round = 0; round < 100; round++) {
      const damaged = bytes.slice();
      damaged[random.below(bytes.length)] ^= 1 + random.below(255);
      const longer = Buffer.concat([bytes, Buffer.alloc(1 + round)]);
      const cut = bytes.subarray(0, 20 + random.below(bytes.length - 20));
      for (const bad of [damaged, longer, cut, forged(longer), forged(cut)]) {
        expect(() => load(bad)).toFailWith('CORRUPT');
      }
    }
  });

  test('with a forged header is CORRUPT, or loads as it says', () => {
    const random = new Random(2);
    const outcomes = range(300, () => {
      const bytes = forged(
        golden(file),
        (copy) => (copy[16 + random.below(32)] = random.below(256)),
      );
      try {
        return Buffer.compare(load(bytes).toBytes(), bytes);
      } catch (error) {
        return error.code;
      }
    });
    expect(new Set(outcomes)).toEqual(new Set([0, 'ERR_SHMKIT_CORRUPT']));
  });
});
