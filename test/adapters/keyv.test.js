const { setTimeout: sleep } = require('node:timers/promises');
const { createCache } = require('cache-manager');
const { Keyv } = require('keyv');
const { KeyvShared } = require('shmkit/keyv');
const { run } = require('../support/agent');
const { defer } = require('../support/cleanup');
const { isNative, uniqueName } = require('../support/environment');
const { compareKeyvs, compareCalls, KEYS, TTLS, VALUES } = require('../support/keyv-calls');

function keyvOf(options = {}, name = uniqueName()) {
  const store = new KeyvShared({ name, maxBytes: '1MB' });
  defer(() => store.disconnect());
  return new Keyv({ store, throwOnErrors: true, ...options });
}

async function entriesOf(keyv) {
  const entries = [];
  for await (const entry of keyv.iterator()) entries.push(entry);
  return entries.sort();
}

test('stores, finds and deletes, one key or many', async () => {
  const keyv = keyvOf();
  const values = [{ a: [1] }, null, false, '', Buffer.from('bytes')];
  const keys = values.map((_, i) => `key${i}`);
  await keyv.setMany(keys.map((key, i) => ({ key, value: values[i] })));
  expect(await keyv.get([...keys, 'absent'])).toEqual([...values, undefined]);
  expect(await keyv.hasMany(['key0', 'absent'])).toEqual([true, false]);
  expect([await keyv.delete('key0'), await keyv.delete('key0')]).toEqual([true, false]);
  expect(await keyv.deleteMany(keys.slice(1))).toBe(true);
  expect(keyv.store.cache.size).toBe(0);
});

test('the cache itself expires a value, for any ttl that Keyv takes', async () => {
  const keyv = keyvOf();
  await keyv.set('past', 0);
  const ttls = { brief: 5, past: -1, none: 0, vast: Number.MAX_SAFE_INTEGER };
  for (const [key, ttl] of Object.entries(ttls)) await keyv.set(key, 1, ttl);
  await sleep(20);
  expect(await keyv.hasMany(Object.keys(ttls))).toEqual([false, false, true, true]);
});

test.each([true, false])('namespaces stay apart, with useKeyPrefix %s', async (useKeyPrefix) => {
  const name = uniqueName();
  const [outer, inner] = ['a', 'a:b'].map((namespace) => keyvOf({ namespace, useKeyPrefix }, name));
  await outer.set('b:key', 'outer');
  await inner.set('key', 'inner');
  expect(await outer.get('b:key')).toBe('outer');
  await outer.clear();
  expect([await outer.get('b:key'), await inner.get('key')]).toEqual([undefined, 'inner']);
});

test('iterates over its own namespace, and clears more keys than one turn takes', async () => {
  const name = uniqueName();
  const [few, many] = ['few', 'many'].map((namespace) => keyvOf({ namespace }, name));
  await few.set('a', 1);
  for (let i = 0; i < 4200; i++) await many.store.set(`${i}`, '{}');
  expect(await entriesOf(few)).toEqual([['a', 1]]);
  await many.clear();
  expect(many.store.cache.size).toBe(1);
});

test.each([{}, { namespace: 7 }, { namespace: undefined }, { useKeyPrefix: false }])(
  'random untidy calls give what they give on its own store, with %j',
  (options) => compareKeyvs(keyvOf(options), new Keyv({ throwOnErrors: true, ...options })),
);

test('setMany runs the hooks of set, as on its own store', async () => {
  const keyv = keyvOf();
  keyv.hooks.addHandler('preSet', (entry) => entry.value++);
  expect(await keyv.setMany([{ key: 'a', value: 1 }])).toEqual([true]);
  expect(await keyv.get('a')).toBe(2);
});

test('cache-manager gives on random untidy calls what it gives on its own store', async () => {
  const keyv = keyvOf({ serialize: undefined, deserialize: undefined });
  await compareCalls(createCache({ stores: [keyv] }), createCache(), (random) => {
    const [key, other, value, ttl] = [KEYS, KEYS, VALUES, TTLS].map((all) => random.pick(all));
    return random.pick([
      ['set', key, value, ttl],
      ['mset', [{ key: `${key?.toString()}`, value, ttl }]],
      ['wrap', `${key?.toString()}`, () => value, ttl],
      ['get', key],
      ['mget', [key, other]],
      ['del', key],
      ['mdel', [key, other]],
      random.below(10) === 0 ? ['clear'] : ['get', other],
    ]);
  });
});

test.each([
  ['is too large', 'x'.repeat(2 ** 20)],
  ['cannot be copied', () => {}],
])('a value that %s leaves a miss, and not the old value', async (_, value) => {
  const options = { throwOnErrors: false, serialize: undefined, deserialize: undefined };
  const cache = createCache({ stores: [keyvOf(options)] });
  await cache.mset(['a', 'b', 'c'].map((key) => ({ key, value: 'old' })));
  await cache.set('a', value);
  await cache.mset([
    { key: 'b', value },
    { key: 'c', value: 'new' },
  ]);
  expect(await cache.mget(['a', 'b', 'c'])).toEqual([undefined, undefined, 'new']);
});

test('a failure reaches Keyv', async () => {
  const keyv = keyvOf();
  const errors = [];
  keyv.on('error', (error) => errors.push(error.code));
  await expect(keyv.set('key', 'x'.repeat(2 ** 20))).rejects.toThrow('too large');
  await keyv.disconnect();
  await expect(keyv.set('key', 1)).rejects.toThrow('closed');
  expect(errors).toEqual(['ERR_SHMKIT_TOO_LARGE', 'ERR_SHMKIT_CLOSED']);
});

test('another worker sees the values, and import and require give it the same classes', async () => {
  const keyv = keyvOf();
  await keyv.set('question', 6);
  const same = await run(
    isNative ? 'process' : 'thread',
    async ({ shmkit }, name) => {
      const { KeyvShared } = await import('shmkit/keyv');
      const { SharedStore } = await import('shmkit/express-rate-limit');
      const store = new KeyvShared({ name, maxBytes: '1MB' });
      const keyv = new (require('keyv').Keyv)(store);
      await keyv.set('answer', 7 * (await keyv.get('question')));
      await keyv.disconnect();
      return [
        KeyvShared === require('shmkit/keyv').KeyvShared,
        SharedStore === require('shmkit/express-rate-limit').SharedStore,
        store.cache instanceof shmkit.SharedCache,
      ];
    },
    keyv.store.cache.name,
  );
  expect(same).toEqual([true, true, true]);
  expect(await keyv.get('answer')).toBe(42);
});
