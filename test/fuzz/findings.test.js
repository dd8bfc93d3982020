// Calls that the fuzzer once saw hang, or fail with an error that explained nothing.
const shmkit = require('shmkit');
const { SharedStore } = require('shmkit/express-rate-limit');
const { KeyvShared } = require('shmkit/keyv');
const { defer } = require('../support/cleanup');
const { uniqueName } = require('../support/environment');

test.each([
  ['AtomicArray', { type: 'int32', length: 4 }, 'int32', 'int33'],
  ['RingBuffer', { type: 'int32', capacity: 4 }, 'int32', 'int33'],
  ['Columns', { schema: { n: 'int32' }, capacity: 4, shared: true }, 'int32', 'int33'],
  ['SharedCache', { maxBytes: '64KB' }, 'policy', 'police'],
  ['SharedMap', { maxBytes: '64KB', ttl: 1000 }, '"ttl":1000', '"ttl":-100'],
])('a %s whose stored options are damaged is refused', (kind, options, before, after) => {
  const original = new shmkit[kind](options);
  const { handle } = original;
  original.close();
  const bytes = Buffer.from(handle.locator.buffer);
  bytes.write(after, bytes.indexOf(before));
  expect(() => shmkit[kind].from(handle)).toFailWith('CORRUPT', 'damaged');
});

test('bytes are not taken for options, with a name for each byte', () => {
  const open = () => shmkit.Counter.open('x', Buffer.alloc(8));
  expect(open).toFailWith('TypeError', 'options must be an object');
});

test('an object whose Symbol.iterator is no function is not taken for an iterable', () => {
  expect(() => new shmkit.Trie({ [Symbol.iterator]: 1 })).toFailWith('TypeError', 'keys must be');
});

test('FrozenArray.of refuses a huge sparse array at its first hole', () => {
  expect(() => shmkit.FrozenArray.of(new Array(2 ** 32 - 1))).toFailWith('TypeError', 'values[0]');
});

test('KeyvShared checks its keys and namespace', async () => {
  const store = new KeyvShared({ maxBytes: '64KB' });
  defer(() => store.disconnect());
  await expect(store.getMany(null)).rejects.toThrow('keys must be');
  await expect(store.getMany(new Array(2 ** 32 - 1))).rejects.toThrow('keys must be at most');
  await expect(store.iterator({}).next()).rejects.toThrow('namespace must be');
});

test('SharedStore.init says what it lacks', () => {
  const store = new SharedStore({ name: uniqueName(), maxBytes: '64KB' });
  defer(() => store.shutdown());
  expect(() => store.init()).toFailWith('TypeError', 'windowMs must be');
  expect(() => store.init(null)).toFailWith('TypeError', 'options must be');
});
