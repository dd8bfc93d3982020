const { setTimeout: sleep } = require('node:timers/promises');
const { ClassicLevel } = require('classic-level');
const { SharedCache, SharedMap, WriteThroughCache } = require('shmkit');
const { start } = require('../support/agent');
const { defer, scratchDirectory, track } = require('../support/cleanup');
const { isNative, testIf, uniqueName } = require('../support/environment');

const TIMEOUT = { code: 'ERR_SHMKIT_TIMEOUT' };
const CLOSED = { code: 'ERR_SHMKIT_CLOSED' };
const makeCache = (options) => track(new SharedCache({ maxBytes: '256KB', ...options }));

async function overLevel(options) {
  const store = new ClassicLevel(scratchDirectory(), { valueEncoding: 'json' });
  defer(() => store.close());
  await store.open();
  const cache = makeCache(options);
  return { store, cache, both: new WriteThroughCache({ cache, store }) };
}

/** Holds back the answer to the store's next call of `method`. Resolves to what lets it go. */
function holdBack(store, method) {
  const original = store[method];
  return new Promise((held) => {
    store[method] = async (...args) => {
      store[method] = original;
      const answer = await store[method](...args);
      await new Promise(held);
      return answer;
    };
  });
}

describe('over classic-level', () => {
  test('writes to both, reads through once, and deletes from both', async () => {
    const { store, cache, both } = await overLevel();
    const value = { n: 1 };
    const written = both.set('a', value);
    value.n = 2;
    await written;
    expect([cache.get('a'), await store.get('a')]).toEqual([{ n: 1 }, { n: 1 }]);

    cache.clear();
    const read = jest.spyOn(store, 'get');
    expect(await Promise.all([both.get('a'), both.get('a')])).toEqual([{ n: 1 }, { n: 1 }]);
    expect(read).toHaveBeenCalledTimes(1);

    await both.delete('a');
    expect([await both.get('a'), await store.get('a')]).toEqual([undefined, undefined]);
    expect(cache.size).toBe(0);
  });

  test('a delete wins over a fetch that read the store meanwhile', async () => {
    const { store, cache, both } = await overLevel();
    await both.set('a', 1);
    const del = store.del.bind(store);
    store.del = async (key) => {
      expect(await cache.fetch(key, () => store.get(key))).toBe(1);
      await del(key);
    };
    await both.delete('a');
    expect(await both.get('a')).toBeUndefined();
  });

  test('a failed write leaves the cache as it was, deadline included', async () => {
    const { store, cache, both } = await overLevel({ ttlJitter: 1 });
    await both.set('a', 1);
    await both.set('forever', 2);
    cache.expire('a', 3_600_000);
    await store.close();
    const notOpen = { code: 'LEVEL_DATABASE_NOT_OPEN' };
    for (const key of ['a', 'forever', 'absent']) {
      await expect(both.set(key, 3)).rejects.toMatchObject(notOpen);
      await expect(both.delete(key)).rejects.toMatchObject(notOpen);
    }
    await expect(both.get('absent')).rejects.toMatchObject(notOpen);
    expect(Object.fromEntries(cache)).toEqual({ a: 1, forever: 2 });
    expect(Math.abs(cache.ttl('a') - 3_600_000)).toBeLessThan(30_000);
    expect(cache.ttl('forever')).toBe(Infinity);
  });

  test('a value too large for the cache is stored, and the old one is not served', async () => {
    const { cache, both } = await overLevel();
    const large = 'x'.repeat(cache.maxEntryBytes);
    await both.set('a', 'small');
    await both.set('a', large);
    expect(await both.get('a')).toBe(large);
    expect(cache.has('a')).toBe(false);
  });

  test('calls for one key take effect in the order they were made', async () => {
    const { store, cache, both } = await overLevel();
    const calls = [both.set('a', 1), both.delete('a'), both.get('a'), both.set('a', 2)];
    expect(await Promise.all([...calls, both.get('a')])).toEqual([...Array(4), 2]);
    expect([cache.get('a'), await store.get('a')]).toEqual([2, 2]);
  });

  test.each([
    ['read-through', 'get', (both) => both.get('a')],
    ['write', 'put', (both) => both.set('a', 'slow')],
  ])('a slow %s does not overwrite a later write', async (_, method, call) => {
    const { store, cache, both } = await overLevel();
    const rival = new WriteThroughCache({ cache: track(SharedCache.from(cache.handle)), store });
    await store.put('a', 'old');
    const held = holdBack(store, method);
    const slow = call(both);
    const letGo = await held;
    const later = rival.set('a', 'new');
    await Promise.race([later, sleep(50)]);
    letGo();
    await Promise.all([slow, later]);
    expect([cache.get('a'), await store.get('a')]).toEqual(['new', 'new']);
  });

  test('a wait that gives up changes nothing, and other keys go on', async () => {
    const { store, cache, both } = await overLevel();
    const held = holdBack(store, 'put');
    const slow = both.set('a', 1);
    const letGo = await held;
    await expect(both.set('a', 2, { timeout: 0 })).rejects.toMatchObject(TIMEOUT);
    await expect(both.get('a', { timeout: 5 })).rejects.toMatchObject(TIMEOUT);
    const controller = new AbortController();
    const aborted = both.delete('a', { signal: controller.signal });
    controller.abort('enough');
    await expect(aborted).rejects.toBe('enough');
    await both.set('b', 3, { timeout: 0 });
    letGo();
    await slow;
    expect(Object.fromEntries(cache)).toEqual({ a: 1, b: 3 });
    expect(await store.get('a')).toBe(1);
  });

  test('closing the cache ends the waits, and lets a write finish', async () => {
    const { store, cache, both } = await overLevel();
    const held = holdBack(store, 'put');
    const slow = both.set('a', 1);
    const letGo = await held;
    const waiting = both.set('a', 2);
    cache.close();
    await expect(waiting).rejects.toMatchObject(CLOSED);
    letGo();
    await slow;
    await expect(both.delete('a')).rejects.toMatchObject(CLOSED);
    expect(await store.get('a')).toBe(1);
  });

  test('bad arguments reach neither', async () => {
    const { store, cache, both } = await overLevel();
    expect(() => new WriteThroughCache({ cache: new Map(), store })).toFailWith(
      'TypeError',
      'cache',
    );
    expect(() => new WriteThroughCache({ cache, store: new Map() })).toFailWith('TypeError', 'put');
    expect(() => new WriteThroughCache({ cache, store, ttl: 1 })).toFailWith('TypeError', 'ttl');
    await both.set('a', 1);
    await expect(both.set('a', undefined)).rejects.toThrow('value must be');
    await expect(both.set('a', () => {})).rejects.toThrow('value must be');
    await expect(both.set('a', 2, { timeout: -1 })).rejects.toThrow('timeout must be');
    await expect(both.delete(null)).rejects.toThrow('key must be');
    expect([cache.get('a'), await store.get('a')]).toEqual([1, 1]);
  });
});

test('a writer terminated between store and cache leaves no stale value', async () => {
  const [cache, map] = [makeCache(), track(new SharedMap({ maxBytes: '16KB' }))];
  const store = {
    get: (key) => map.get(key),
    put: (key, value) => map.set(key, value),
    remove: (key) => map.delete(key),
  };
  const both = new WriteThroughCache({ cache, store });
  await both.set('a', 'old');
  function write({ shmkit, barrier }, handles) {
    const map = shmkit.SharedMap.from(handles.map);
    const store = { get() {}, del() {}, put: (key, value) => map.set(key, value) && barrier() };
    const cache = shmkit.SharedCache.from(handles.cache);
    return new shmkit.WriteThroughCache({ cache, store }).set('a', 'new');
  }
  const writer = start('thread', write, { cache: cache.handle, map: map.handle });
  await writer.receive();
  await expect(both.get('a', { timeout: 10 })).rejects.toMatchObject(TIMEOUT);
  await writer.kill();
  expect(await both.get('a')).toBe('new');
  await both.delete('a');
  expect([map.size, cache.size]).toEqual([0, 0]);
});

/** Opens lmdb behind the cache, and runs each function that it is sent. */
async function serveLmdb({ shmkit, send, receive }, name, path) {
  const store = require('lmdb').open({ path, noSync: true });
  const cache = shmkit.SharedCache.open(name);
  const both = new shmkit.WriteThroughCache({ cache, store });
  for (;;) {
    const { source, args } = await receive();
    const fn = new Function('require', `return (${source})`)(require);
    send(await fn({ store, cache, both, send, receive }, ...args));
  }
}

testIf(isNative)('over lmdb, two processes agree with it through races and a kill', async () => {
  const cache = makeCache({ name: uniqueName() });
  const path = scratchDirectory();
  const ask = (agent, fn, ...args) => {
    agent.send({ source: fn.toString(), args });
    return agent.receive();
  };
  const first = start('process', serveLmdb, cache.name, path);
  await ask(first, ({ both }) => both.set('a', 'old'));
  const second = start('process', serveLmdb, cache.name, path);
  const stored = (keys) =>
    ask(first, ({ store }, keys) => (store.resetReadTxn(), keys.map((k) => store.get(k))), keys);
  expect(await ask(second, ({ both }) => both.get('a'))).toBe('old');

  async function race({ both, cache }, keys, seed) {
    const random = () => (seed = (seed * 48271) % 0x7fffffff) % 8;
    const act = (key, choice) => {
      if (choice === 0) return both.delete(key);
      if (choice > 2) return both.set(key, seed);
      cache.delete(key);
      return both.get(key);
    };
    await Promise.all([...keys, ...keys].map((key) => act(key, random())));
  }
  const keys = Array.from({ length: 12 }, (_, index) => `key-${index}`);
  let compared = 0;
  for (let round = 1; round <= 30; round++) {
    await Promise.all([ask(first, race, keys, round), ask(second, race, keys, round + 1000)]);
    const truth = await stored(keys);
    const cached = keys.filter((key) => cache.has(key));
    expect(cache.getMany(cached)).toEqual(cached.map((key) => truth[keys.indexOf(key)]));
    compared += cached.length;
  }
  expect(compared).toBeGreaterThan(100);

  // lmdb keeps a snapshot until a timer fires, so the reader does not let one fire.
  await ask(first, ({ store, cache, both, send }) => {
    send(store.get('b'));
    const pause = new Int32Array(new SharedArrayBuffer(4));
    while (!cache.has('written')) Atomics.wait(pause, 0, 0, 1);
    cache.delete('b');
    return both.get('b');
  });
  await ask(second, ({ both }) => both.set('b', 'fresh'));
  cache.set('written', true);
  expect(await first.receive()).toBe('fresh');

  await ask(second, ({ store, both, send, receive }) => {
    const put = store.put.bind(store);
    store.put = (key, value) => put(key, value).then(send).then(receive);
    return both.set('a', 'new');
  });
  const read = ask(first, ({ both }) => both.get('a'));
  await second.kill();
  expect(await read).toBe('new');
  expect([cache.get('a'), ...(await stored(['a']))]).toEqual(['new', 'new']);
  expect(cache.stats().recoveries).toBe(1);
});
