const { setTimeout: sleep } = require('node:timers/promises');
const { SharedCache, SharedMap } = require('shmkit');
const { TieredCache } = require('shmkit/redis');
const { track } = require('../../support/cleanup');
const { CLIENTS, describeWithRedis } = require('../../support/redis');
const { golden } = require('../../support/saved-bytes');
const { until } = require('../../support/until');
const { heard, heldLoad, localHost, storeOf } = require('./hosts');

const code = (kind) => ({ code: `ERR_SHMKIT_${kind}` });
const VALUE_OF_K = 'app:{s:k}:value';

describeWithRedis('TieredCache', (redis, server) => {
  const host = (options) => localHost(server(), options);

  describe.each(Object.keys(CLIENTS))('with %s', (client) => {
    test('a miss reads Redis, a hit does not, and a write invalidates other hosts', async () => {
      const [a, b] = [await host({ client }), await host({ client })];
      expect(await b.tiered.get('k')).toBeUndefined();
      await a.tiered.set('k', 'one');
      await heard(a, b);
      expect(await b.tiered.get('k')).toBe('one');

      for (const { proxy, tiered } of [a, b]) {
        proxy.stall();
        expect(await tiered.get('k')).toBe('one');
        expect(await tiered.fetch('k', () => 'loaded')).toBe('one');
        proxy.resume();
      }
      expect(b.tiered.stats()).toMatchObject({ hits: 2, misses: 2, trusted: true });

      await a.tiered.set('k', 'two');
      await until(() => !b.local.has('k'));
      expect(await b.tiered.get('k')).toBe('two');
      expect([await b.tiered.delete('k'), await b.tiered.delete('k')]).toEqual([true, false]);
      expect(await b.tiered.get('k')).toBeUndefined();
      await until(() => !a.local.has('k'));
    });

    test('a call to a silent Redis times out under fake timers', async () => {
      const { proxy, tiered } = await host({ client, timeout: 500 });
      proxy.stall();
      jest.useFakeTimers({ doNotFake: ['nextTick'] });
      try {
        await expect(tiered.set('k', 1)).rejects.toMatchObject(code('TIMEOUT'));
      } finally {
        jest.useRealTimers();
        proxy.resume();
      }
    });

    test('every kind of key and value reaches another host, and is invalidated there', async () => {
      const [a, b] = [await host({ client }), await host()];
      const keys = ['1', 1, 1n, -(2n ** 70n), NaN, Buffer.from('1'), '', '{}', '\ud800', '\ud801'];
      const values = ['é€😀', '\udc00', '', -0, 2n ** 80n, null, false, Buffer.from([0, 255])];
      values.push({ list: [1, 'é'] }, new Map([[1, new Date(5)]]));
      for (const [i, key] of keys.entries()) await a.tiered.set(key, values[i]);
      await heard(a, b);
      for (const [i, key] of keys.entries()) {
        const expected = track(new SharedCache({ maxBytes: '64KB' })).set(0, values[i]);
        expect(await b.tiered.get(key)).toEqual(expected.get(0));
        expect(b.local.get(key)).toEqual(expected.get(0));
      }
      b.local.set('bystander', 1);
      for (const key of keys) await a.tiered.delete(key);
      await heard(a, b);
      expect([...b.local.keys()]).toEqual(['bystander']);
    });
  });

  test('works with a client that has a keyPrefix and gives integers as strings', async () => {
    const { tiered, local } = await host({
      clientOptions: { keyPrefix: 'mine:', stringNumbers: true },
    });
    expect(await tiered.fetch('k', () => 1, { ttl: 60_000 })).toBe(1);
    expect(await redis().keys('*')).toEqual([`mine:${VALUE_OF_K}`]);
    local.clear();
    await tiered.get('k');
    expect(local.ttl('k')).toBeLessThan(60_000);
    expect(await tiered.delete('k')).toBe(true);
  });

  test('calls made at once after construction are sent in order', async () => {
    const { sibling } = await host();
    const tiered = sibling({ local: track(new SharedCache({ maxBytes: '1MB' })), prefix: 'new' });
    await Promise.all([tiered.set('k', 1), tiered.set('k', 2)]);
    expect(await tiered.get('k')).toBe(2);
  });

  test('a write that waits for the first subscription outlives the local cache', async () => {
    const local = new SharedCache({ name: 'brief', maxBytes: '1MB' });
    const written = new TieredCache({ local, redis: redis(), prefix: 'app' }).set('k', 1);
    local.close();
    await written;
    expect(await redis().exists(VALUE_OF_K)).toBe(1);
  });

  test('a host has one subscriber, whose successor clears the cache', async () => {
    const { tiered, local, proxy, sibling } = await host();
    const other = sibling();
    await other.set('k', 1);
    expect([tiered, other].map((each) => each.stats().subscriber)).toEqual([true, false]);
    expect(proxy.connections({ only: 'subscribed' })).toBe(1);
    await tiered.close();
    expect(other.stats().trusted).toBe(false);
    await until(() => other.stats().trusted);
    expect([other.stats().subscriber, local.size]).toEqual([true, 0]);
  });

  test("uses the local cache's codec", async () => {
    const codec = { encode: (url) => url.href, decode: (text) => new URL(text) };
    const [a, b, plain] = [
      await host({ cache: { codec } }),
      await host({ cache: { codec } }),
      await host(),
    ];
    await a.tiered.set('k', new URL('https://example.com/a'));
    expect((await b.tiered.get('k')).pathname).toBe('/a');
    await expect(plain.tiered.get('k')).rejects.toMatchObject(code('MISMATCH'));
  });

  test('callers share no bytes with the cache or with each other', async () => {
    const { tiered, local } = await host();
    const [key, value] = [Buffer.from('key'), Buffer.from('value')];
    const writing = tiered.set(key, value);
    for (const bytes of [key, value]) bytes.fill(0);
    await writing;
    expect(String(local.take(Buffer.from('key')))).toBe('value');
    const [one, two] = await Promise.all([1, 2].map(() => tiered.get(Buffer.from('key'))));
    one.fill(0);
    expect(String(two)).toBe('value');
  });

  test('a value that is too large for the local cache lives in Redis alone', async () => {
    const { tiered, local } = await host({ cache: { maxBytes: '16KB' } });
    const large = 'x'.repeat(20_000);
    await tiered.set('k', 'small');
    await tiered.set('k', large);
    expect(await tiered.get('k')).toBe(large);
    expect([local.has('k'), tiered.stats().trusted]).toEqual([false, true]);
  });

  describe('ttl', () => {
    test('a copy ends before the key does in Redis, however late the reply was', async () => {
      const [a, b] = [await host(), await host()];
      await a.tiered.set('k', 'slow', { ttl: 60_000 });
      await heard(a, b);
      await b.tiered.get('other');
      b.proxy.stall({ only: 'commands', repliesOnly: true });
      const reading = b.tiered.get('k');
      await until(() => b.proxy.held().includes('slow'));
      await sleep(50);
      b.proxy.resume();
      await reading;
      const inRedis = await redis().pttl(VALUE_OF_K);
      for (const { local } of [a, b]) {
        expect(local.ttl('k')).toBeLessThanOrEqual(inRedis + 1);
        expect(local.ttl('k')).toBeGreaterThan(30_000);
      }
    });

    test('a pause just before a copy is stored does not lengthen its life', async () => {
      const { tiered, local } = await host();
      const { table } = storeOf(local).store;
      const putUntil = table.putUntil.bind(table);
      let lifeWhenStored;
      table.putUntil = (...args) => {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
        const stored = putUntil(...args);
        lifeWhenStored = table.ttl('k');
        return stored;
      };
      await tiered.set('k', 1, { ttl: 60_000 });
      expect(lifeWhenStored).toBeLessThan(59_901);
    });

    test('a reply that has expired on its way is neither kept nor shared', async () => {
      const { tiered, local, proxy } = await host();
      await tiered.set('k', 'brief');
      await tiered.get('other');
      local.clear();
      proxy.stall({ only: 'commands' });
      const early = tiered.get('k');
      await redis().pexpire(VALUE_OF_K, 100);
      proxy.stall({ only: 'commands', repliesOnly: true });
      await until(async () => (await redis().exists(VALUE_OF_K)) === 0);
      const late = tiered.get('k');
      proxy.resume();
      await early;
      expect([await late, local.has('k')]).toEqual([undefined, false]);
    });

    test("the local cache's ttl is the default, and the longest life of a copy", async () => {
      const { tiered, local } = await host({ cache: { ttl: 60_000 } });
      await tiered.set('k', 1);
      // If that write's message came during the next one, the next would leave no copy.
      await heard({ tiered }, { local });
      expect(await redis().pttl(VALUE_OF_K)).toBeGreaterThan(30_000);
      await tiered.set('k', 1, { ttl: Infinity });
      expect(await redis().pttl(VALUE_OF_K)).toBe(-1);
      expect(local.ttl('k')).toBeLessThan(60_000);
      await tiered.set('k', 1, { ttl: 0.5 });
      expect(local.has('k')).toBe(false);
    });
  });

  describe('formats', () => {
    test('values and messages are those of version 1', async () => {
      const { tiered, local } = await host();
      const bytes = Buffer.from(golden('tiered-value-v1'));
      await tiered.set('k', { name: 'Zoë' });
      expect(await redis().getBuffer(VALUE_OF_K)).toEqual(bytes);
      await redis().set('app:{s:old}:value', bytes);
      expect(await tiered.get('old')).toEqual({ name: 'Zoë' });
      await redis().publish('app:invalidations', Buffer.from(golden('tiered-message-v1')));
      await until(() => !local.has('old'));
      expect(local.has('k')).toBe(true);
    });

    test.each([
      ['text', 'CORRUPT'],
      ['', 'CORRUPT'],
      ['\xf5T\x01\x00\x02short', 'CORRUPT'],
      ['\xf5T\x01\xff\x00', 'CORRUPT'],
      ['\xf5T\x02\x00\x00', 'MISMATCH'],
    ])('the value %j is %s, until it is set again', async (text, kind) => {
      const { tiered } = await host();
      await redis().set(VALUE_OF_K, Buffer.from(text, 'latin1'));
      await expect(tiered.get('k')).rejects.toMatchObject(code(kind));
      await tiered.set('k', 1);
      expect(await tiered.get('k')).toBe(1);
    });

    test.each(['', '\x01', '\x02 from a later release'])(
      'the message %j drops every copy',
      async (text) => {
        const { tiered, local } = await host();
        await tiered.set('k', 1);
        expect(local.size).toBe(1);
        await redis().publish('app:invalidations', text);
        await until(() => local.size === 0);
      },
    );
  });

  test('refuses bad options', async () => {
    const { settings } = await host();
    const making = (change) => () => new TieredCache({ ...settings, ...change });
    expect(() => new TieredCache()).toFailWith('TypeError', 'local');
    expect(making({ local: track(new SharedMap({ maxBytes: '1MB' })) })).toFailWith(
      'TypeError',
      'local',
    );
    expect(making({ redis: {} })).toFailWith('TypeError', 'redis');
    expect(making({ prefix: undefined })).toFailWith('TypeError', 'prefix');
    expect(making({ ttl: 5 })).toFailWith('TypeError', 'unknown option');
    for (const name of ['timeout', 'maxStaleness', 'lease']) {
      for (const bad of [0, Infinity, NaN])
        expect(making({ [name]: bad })).toFailWith('RangeError', name);
    }
    expect(making({ prefix: 'other' })).toFailWith('MISMATCH', 'other');
    expect(settings.local.has('still open')).toBe(false);
  });

  test('bad arguments reject, and write nothing', async () => {
    const { tiered } = await host();
    const long = 'k'.repeat(65_536);
    const cases = [
      [tiered.get({}), /key must be/],
      [tiered.delete(null), /key must be/],
      [tiered.set('k', undefined), /value must be/],
      [tiered.set('k', 1, { ttl: 0 }), /ttl must be/],
      [tiered.set(long, 1), /65535 bytes/],
      [tiered.get(long), /65535 bytes/],
      [tiered.fetch('k'), /loader must be/],
      [tiered.fetch('k', () => 1, { ttl: -1 }), /ttl must be/],
      [tiered.fetch('k', () => 1, { staleWhileRevalidate: 1 }), /unknown option/],
      [tiered.fetch('k', () => Symbol('no')), /value must be/],
    ];
    await Promise.all(cases.map(([call, message]) => expect(call).rejects.toThrow(message)));
    await tiered.close();
    expect(await redis().keys('*')).toEqual([]);
  });

  test.each(['tiered', 'local'])(
    'closing %s fails reads, finishes writes, and frees leases',
    async (which) => {
      const a = await host();
      const load = await heldLoad(a.tiered, 'loading');
      const writing = a.tiered.set('k', 1);
      const reading = a.tiered.get('other');
      a[which].close();
      await expect(reading).rejects.toMatchObject(code('CLOSED'));
      await expect(load.result).rejects.toMatchObject(code('CLOSED'));
      expect(load.signal.aborted).toBe(true);
      load.resolve('too late');
      await a.tiered.close();
      expect(await redis().keys('*')).toEqual([VALUE_OF_K]);
      await writing;
      for (const method of ['get', 'set', 'delete']) {
        await expect(a.tiered[method]('k', 1)).rejects.toMatchObject(code('CLOSED'));
      }
      expect(() => a.tiered.stats()).toFailWith('CLOSED');
      await until(() => a.proxy.connections() === 1);
      expect(await a.settings.redis.ping()).toBe('PONG');
    },
  );
});
