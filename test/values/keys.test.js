const fc = require('fast-check');
const { SharedMap } = require('shmkit');
const { anyKey, identityOf } = require('../support/arbitraries');
const { track } = require('../support/cleanup');

let map;
beforeEach(() => (map = track(new SharedMap({ maxBytes: '1MB' }))));

function expectDistinctAndWhole(keys) {
  map.clear();
  keys.forEach((key, i) => map.set(key, i));
  expect(map.size).toBe(keys.length);
  expect(keys.map((key) => map.get(key))).toEqual(keys.map((_, i) => i));
  const listed = [...map].sort((a, b) => a[1] - b[1]).map(([key]) => identityOf(key));
  expect(listed).toEqual(keys.map(identityOf));
}

test('strings that are easily confused stay distinct and come back whole', () => {
  const prefix = 'k'.repeat(199);
  expectDistinctAndWhole([
    ...[`${prefix}a`, `${prefix}b`, prefix, '', 'a', 'a\0', 'a\0b', 'a\0c', '__proto__'],
    ...['\u0100', '\u0000', '\u0000\u0001', '\u0001\u0000', '\u00e9', 'e\u0301', '\u00c3\u00a9'],
    ...['hi \ud83d', 'hi \ud83e', 'hi \ufffd', '\ude00\ud83d', '\ud83d\ude00', '\ufeffa'],
  ]);
});

test('one wide character is kept at any place in a string, and leaves no trace in the next', () => {
  const strings = [];
  for (const length of [1, 7, 8, 9, 15, 16, 17, 31, 32, 33, 495, 496, 497]) {
    const plain = '\xff'.repeat(length);
    for (let at = Math.max(0, length - 33); at < length; at++) {
      strings.push(`${plain.slice(0, at)}\u01ff${plain.slice(at + 1)}`);
    }
    strings.push(plain);
  }
  expectDistinctAndWhole(strings);
  for (const text of strings) expect(map.set(0, text).get(0)).toBe(text);
  map.set('\u0100'.repeat(40), 0).set('short', 1);
  expect(map.set('x'.repeat(40), 0).get('short')).toBe(1);
});

test('keys of different types differ, even with the same stored bytes', () => {
  const oneAsBytes = Buffer.from(new Float64Array([1]).buffer);
  expectDistinctAndWhole([
    ...[1, '1', 1n, Buffer.from('1'), Buffer.from([1]), oneAsBytes, oneAsBytes.toString('latin1')],
    ...['', Buffer.alloc(0), 0, 0n, -1n, 2n ** 64n, -(2n ** 64n), 10n ** 400n, 2 ** 64],
    ...[NaN, 'NaN', Infinity, -Infinity, 0.1, Number.MIN_VALUE],
  ]);
});

test('random keys stay distinct and come back whole', () => {
  const keys = fc.uniqueArray(anyKey, { selector: identityOf, maxLength: 30 });
  fc.assert(fc.property(keys, expectDistinctAndWhole), { seed: 1, numRuns: 100 });
});

test('numbers compare as in Map', () => {
  const [otherNaN] = new Float64Array(new BigUint64Array([0xfff8000000000123n]).buffer);
  map.set(-0, 'zero').set(NaN, 'nan');
  expect([map.get(0), map.get(otherNaN)]).toEqual(['zero', 'nan']);
  expect([...map.keys()].some((key) => Object.is(key, 0))).toBe(true);
});

test('a string is the same key however the engine holds it', () => {
  const text = 'plain text that is long enough to be sliced';
  map.set(text, 1);
  expect(map.get(`\u0100${text}`.slice(1))).toBe(1);
  expect(map.get(text.slice(0, 20) + text.slice(20))).toBe(1);
});

test('bytes compare by content, are copied, and iterate as Buffers', () => {
  const key = new Uint8Array([1, 2, 3]);
  const shared = new Uint8Array(new SharedArrayBuffer(3));
  shared.set(key);
  map.set(key, 'found');
  key.fill(0);
  for (const equal of [
    Buffer.from([1, 2, 3]),
    Uint8Array.of(9, 1, 2, 3, 9).subarray(1, 4),
    shared,
  ]) {
    expect(map.get(equal)).toBe('found');
  }
  expect([...map.keys()].map(Buffer.isBuffer)).toEqual([true]);
});

test.each([
  ['Latin-1 text', (bytes) => '\xff'.repeat(bytes)],
  ['two-byte text', (bytes) => '\u0100'.repeat(bytes >> 1)],
  ['bytes', (bytes) => Buffer.alloc(bytes, 1)],
])('a key of %s may take 65,535 bytes and no more', (_, keyOf) => {
  expectDistinctAndWhole([keyOf(65_535)]);
  const tooLong = keyOf(65_536);
  expect(() => map.set(tooLong, 1)).toFailWith('TOO_LARGE', /65,?535/);
  expect([map.get(tooLong), map.has(tooLong), map.delete(tooLong)]).toEqual([
    undefined,
    false,
    false,
  ]);
  expect(map.size).toBe(1);
});

test('anything else is refused as a key by every method', () => {
  const views = [new Uint16Array(1), new Int8Array(1), new ArrayBuffer(1)];
  for (const key of [undefined, null, true, {}, [], Symbol('s'), () => {}, Object('a'), ...views]) {
    const calls = [
      ...['get', 'has', 'delete', 'take', 'ttl', 'increment'].map((name) => () => map[name](key)),
      ...['set', 'setIfAbsent', 'replace', 'expire'].map((name) => () => map[name](key, 1)),
      () => map.compareAndSet(key, 1, 2),
      () => map.update(key, () => 1),
      () => map.getMany([key]),
      () => map.setMany([[key, 1]]),
    ];
    for (const call of calls) expect(call).toFailWith('TypeError', 'key');
  }
  expect(map.size).toBe(0);
});
