const { SharedCache, SharedMap, SharedSet, ShmkitError } = require('shmkit');
const { track } = require('../support/cleanup');
const { isNative, uniqueName } = require('../support/environment');

const MB = 2 ** 20;

describe.each([SharedMap, SharedCache, SharedSet])('maxBytes of %p', (Class) => {
  const make = (options) => track(new Class(options));

  test.each([
    [MB, MB],
    ['1048576', MB],
    ['2MB', 2 * MB],
    ['2 mib', 2 * MB],
    ['1.5Mb', 1.5 * MB],
    ['2m', 2 * MB],
    ['16KB', 16384],
    ['64k', 65536],
    ['0.001953125GB', 2 * MB],
    [100_001, 100_001],
  ])('%p means %i bytes, which cover everything', (maxBytes, bytes) => {
    const name = uniqueName();
    const { reservedBytes } = make({ name, maxBytes }).stats();
    expect(reservedBytes).toBeLessThanOrEqual(bytes);
    expect(reservedBytes).toBeGreaterThan(bytes - 8192);
    expect(make({ name, maxBytes: bytes }).stats().reservedBytes).toBe(reservedBytes);
  });

  test('is required', () => {
    expect(() => new Class()).toFailWith('TypeError', /maxBytes|options/);
    for (const maxBytes of [undefined, null, true, {}, [MB], 1048576n]) {
      expect(() => make({ maxBytes })).toFailWith('TypeError', 'maxBytes');
    }
  });

  test('is refused, and quoted, if it is not a usable size', () => {
    const texts = ['MB', '32 parsecs', '-1MB', '1MB!', '1,5MB', '0x100000', '15KB'];
    for (const maxBytes of [...texts, 0, -MB, 16383, 65536.5, NaN, Infinity]) {
      expect(() => make({ maxBytes })).toFailWith('RangeError', 'maxBytes', `${maxBytes}`);
    }
  });

  test('past the limit is refused with the limit', () => {
    const unnamed = isNative && Class !== SharedSet ? 4 : 2;
    const named = isNative && Class !== SharedSet ? 32 : 2;
    const stating = (gib) => new RegExp(`\\b${gib} ?Gi?B|${gib * 2 ** 30}`);
    expect(() => make({ maxBytes: `${unnamed + 0.5}GB` })).toFailWith(
      'RangeError',
      stating(unnamed),
    );
    const tooLarge = { name: uniqueName(), maxBytes: `${named + 0.5}GB` };
    expect(() => make(tooLarge)).toFailWith('RangeError', stating(named));
  });
});

describe.each([SharedMap, SharedCache])('options of %p', (Class) => {
  const make = (options) => track(new Class({ maxBytes: MB, ...options }));

  test.each([
    [{ maxBytes: MB / 4 }, 1],
    [{ maxBytes: MB }, Class === SharedCache ? 4 : 1],
    [{ maxBytes: 8 * MB }, Class === SharedCache ? 4 : 2],
    [{ maxBytes: 20 * MB }, 5],
    [{ maxBytes: 128 * MB }, 16],
    [{ maxBytes: MB, shards: 3 }, 3],
    [{ maxBytes: MB, shards: 16 }, 16],
    [{ maxBytes: 8 * MB, shards: 1 }, 1],
  ])('with %j an entry may take half of one of %i shards', (options, shards) => {
    expect(make(options).maxEntryBytes).toBe(Math.floor(options.maxBytes / shards / 2));
  });

  test.each([
    ['shards', 0, 'RangeError'],
    ['shards', 17, 'RangeError'],
    ['shards', 1.5, 'RangeError'],
    ['shards', '2', 'TypeError'],
    ['ttl', 0, 'RangeError'],
    ['ttl', -1, 'RangeError'],
    ['ttl', NaN, 'RangeError'],
    ['ttl', 101 * 366 * 86_400_000, 'RangeError'],
    ['ttl', '1s', 'TypeError'],
    ['codec', 'json', 'TypeError'],
  ])('%s: %p is a %s', (option, value, kind) => {
    expect(() => make({ [option]: value })).toFailWith(kind, option, `${value}`);
  });

  test('a codec needs both functions', () => {
    expect(() => make({ codec: { encode: String } })).toFailWith('TypeError', 'decode');
    expect(() => make({ codec: { decode: String } })).toFailWith('TypeError', 'encode');
  });

  test('each shard needs 16 KB', () => {
    expect(() => make({ maxBytes: '63KB', shards: 4 })).toFailWith('RangeError', 'shard');
    expect(make({ maxBytes: '64KB', shards: 4 }).set('key', 1).get('key')).toBe(1);
  });

  test('an undefined option is an absent one', () => {
    const map = make({ name: undefined, ttl: undefined, shards: undefined, codec: undefined });
    expect(map.set('key', 1).ttl('key')).toBe(Infinity);
  });
});

test.each([
  ['max', 0, 'RangeError'],
  ['max', 1.5, 'RangeError'],
  ['max', '10', 'TypeError'],
  ['policy', 'lfu', ['RangeError', 'TypeError']],
  ['ttlJitter', -0.1, 'RangeError'],
  ['ttlJitter', 1.1, 'RangeError'],
  ['ttlJitter', '0.1', 'TypeError'],
])('a cache refuses %s: %p', (option, value, kind) => {
  const construct = () => new SharedCache({ maxBytes: MB, ttl: 1000, [option]: value });
  expect(construct).toFailWith(kind, option, `${value}`);
});

test('a structure refuses the options of another kind', () => {
  expect(() => new SharedMap({ maxBytes: MB, max: 10 })).toFailWith('TypeError', 'max');
  expect(() => new SharedMap({ maxBytes: MB, policy: 'lru' })).toFailWith('TypeError', 'policy');
  expect(() => new SharedSet({ maxBytes: MB, shards: 2 })).toFailWith('TypeError', 'shards');
  expect(() => new SharedSet({ maxBytes: MB, ttl: 10 })).toFailWith('TypeError', 'ttl');
});

test('a failure that is not misuse is a ShmkitError with a code', () => {
  expect(() => SharedMap.open('absent')).toThrow(ShmkitError);
  expect(() => SharedMap.open('absent')).toThrow(Error);
  expect(() => SharedMap.open('absent')).toThrow(
    expect.objectContaining({ name: 'ShmkitError', code: 'ERR_SHMKIT_NOT_FOUND' }),
  );
});
