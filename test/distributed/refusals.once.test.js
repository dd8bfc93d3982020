const fs = require('node:fs');
const { GCounter, GSet, SharedCache } = require('shmkit');
const { RedisRateLimiter, replicate, TieredCache } = require('shmkit/redis');
const { defer, track } = require('../support/cleanup');
const { runNode } = require('../support/command');
const { CLIENTS, describeWithRedis } = require('../support/redis');
const { HOST: host } = require('../support/redis-server');
const { until } = require('../support/until');
const { copied, heard, heldLoad, localHost } = require('./tiered/hosts');

const MANUAL = fs.readFileSync(require.resolve('../../docs/redis.md'), 'utf8');
const DOCUMENTED_RULES = /^ACL SETUSER app ([^`]+)/m.exec(MANUAL)[1].trim().split(/\s+/);
const LOGIN = { username: 'app', password: 'secret' };
const RATE = { prefix: 'logins', limit: 1, window: 60_000 };

describeWithRedis("Redis's refusals", (redis, server) => {
  const allow = (...rules) => redis().acl('SETUSER', 'app', 'reset', ...rules);
  const leases = () => redis().keys('*:lease');
  const newCache = (options) =>
    track(new TieredCache({ local: track(new SharedCache({ maxBytes: '1MB' })), ...options }));

  async function useAllThree(client, options) {
    const [a, b] = [await localHost(server()), await localHost(server(), { client, ...options })];
    const { redis } = b.settings;
    expect(await b.tiered.fetch('k', () => 'loaded')).toBe('loaded');
    await b.tiered.set('other', 1, { ttl: 60_000 });
    await copied(b, 'k');
    await a.tiered.delete('k');
    await heard(a, b);
    expect([await b.tiered.get('k'), b.tiered.stats().error]).toEqual([undefined, undefined]);
    const limiter = new RedisRateLimiter({ redis, ...RATE });
    expect([(await limiter.consume('k')).allowed, await limiter.reset('k')]).toEqual([true, true]);
    const [set, onError] = [new GSet(), jest.fn()];
    const replication = replicate(set, { redis, key: 'views', onError });
    // Large enough for snapshots.
    for (let i = 0; i < 4; i++) await (set.add(String(i).repeat(40_000)), replication.sync());
    await until(async () => (await server().cli('pubsub', 'channels', 'shmkit:*')) !== '');
    await replication.close();
    expect(onError).not.toHaveBeenCalled();
  }

  describe.each(Object.keys(CLIENTS))('with %s', (client) => {
    test("the manual's ACL allows all that is sent", async () => {
      await allow(...DOCUMENTED_RULES.map((rule) => rule.replace('users', 'app')));
      await redis().acl('LOG', 'RESET');
      await useAllThree(client, { clientOptions: LOGIN });
      expect(await server().cli('acl', 'log')).not.toMatch(/^(lua|key|channel)$/m);
    });

    test('with no channels, a load frees its lease, and the cause is reported', async () => {
      await allow('on', '>secret', '~*', '+@all');
      const { client: connected } = track(await CLIENTS[client](server().port, LOGIN));
      const tiered = newCache({ redis: connected, prefix: 'app', lease: 600_000 });
      expect(await tiered.fetch('k', () => 1)).toBe(1);
      expect(await leases()).toEqual([]);
      expect(await tiered.fetch('k', () => undefined)).toBeUndefined();
      await until(async () => (await leases()).length === 0);
      await expect(tiered.set('k', 1)).rejects.toThrow(/channel|publish/);
      await until(() => /NOPERM/.test(tiered.stats().error?.message));
      const onError = jest.fn();
      track(replicate(new GCounter({ replica: 'a' }), { redis: connected, key: 'n', onError }));
      await until(() => /NOPERM/.test(onError.mock.lastCall?.[0].message));
    });

    test('with the one channel of release 1, copies last maxStaleness', async () => {
      await allow('on', '>secret', '~app:*', '&app:invalidations', '+@all', '-@dangerous');
      const clientOptions = { ...LOGIN, enableReadyCheck: false };
      const { tiered, local } = await localHost(server(), { client, clientOptions });
      await tiered.set('k', 1);
      expect(local.ttl('k')).toBeLessThan(600_000);
      expect(tiered.stats().error.message).toContain('&app:*');
    });

    test('out of memory, a load frees its lease, and the cause stays until a store works', async () => {
      const { tiered } = await localHost(server(), { client });
      const load = await heldLoad(tiered, 'k');
      await redis().config('SET', 'maxmemory', 1);
      defer(() => redis().config('SET', 'maxmemory', 0));
      load.resolve('loaded');
      expect(await load.result).toBe('loaded');
      expect(await leases()).toEqual([]);
      expect(tiered.stats().error.message).toContain('OOM');
      await redis().config('SET', 'maxmemory', 0);
      await tiered.fetch('k', () => 'again');
      expect(tiered.stats()).toMatchObject({ error: undefined, trusted: true });
    });

    test('a lease outlasts no outage', async () => {
      const { tiered, proxy, sibling } = await localHost(server(), { client });
      const load = await heldLoad(sibling({ timeout: 300 }), 'k');
      proxy.cut();
      load.resolve('loaded');
      expect(await load.result).toBe('loaded');
      expect(await leases()).toHaveLength(1);
      proxy.resume();
      await until(async () => (await leases()).length === 0);
      expect(await tiered.get('k')).toBeUndefined();
    });

    test('a wrong password is named by all three', async () => {
      await allow('on', '>another');
      const { port } = server();
      const refused =
        client === 'ioredis'
          ? new (require('ioredis').Redis)({ host, port, ...LOGIN, lazyConnect: true })
          : require('redis').createClient({ socket: { host, port }, ...LOGIN });
      refused.on('error', () => {});
      refused.connect().catch(() => {});
      defer(() => (refused.isOpen ? refused.destroy() : refused.status && refused.disconnect()));
      const options = { redis: refused, timeout: 100 };
      const limiter = new RedisRateLimiter({ ...options, ...RATE });
      await until(() => limiter.consume('k').catch((error) => /WRONGPASS/.test(error.cause)));
      const named = { code: 'ERR_SHMKIT_TIMEOUT', message: expect.stringContaining('WRONGPASS') };
      await expect(newCache({ ...options, prefix: 'app' }).get('k')).rejects.toMatchObject(named);
      const counter = new GCounter({ replica: 'a' });
      const { ready } = track(replicate(counter, { ...options, key: 'n', onError() {} }));
      await expect(ready).rejects.toMatchObject(named);
    });
  });

  test('each kind of refusal is one warning', async () => {
    await allow('on', '>secret', '~*', '+@all');
    const program = `(async () => {
      const redis = new (require('ioredis').Redis)(${JSON.stringify({ host, port: server().port, ...LOGIN })});
      const local = new (require('shmkit').SharedCache)({ maxBytes: '1MB' });
      const tiered = new (require('shmkit/redis').TieredCache)({ local, redis, prefix: 'app', timeout: 30000 });
      while (!tiered.stats().error) await new Promise((resolve) => setTimeout(resolve, 5));
      for (const key of [1, 2]) await tiered.fetch(key, () => 1);
      redis.disconnect();
    })()`;
    const { stderr } = await runNode(['-e', program], { cwd: __dirname });
    expect(stderr.match(/ShmkitWarning.*/g)).toEqual([
      expect.stringMatching(/app.* NOPERM/),
      expect.stringMatching(/could not store a load/),
    ]);
  });

  test('ioredis 4 is served', () => useAllThree('ioredis4'));

  test.each([
    ['redis 4', () => require('redis-4').createClient()],
    ['redis 4', () => require('redis-4').createCluster({ rootNodes: [] })],
    [
      'createSentinel()',
      () => require('redis').createSentinel({ name: 'm', sentinelRootNodes: [] }),
    ],
    ['createClientPool()', () => require('redis').createClientPool()],
  ])('a client of %s is refused by name', (name, create) => {
    expect(() => new RedisRateLimiter({ redis: create(), ...RATE })).toFailWith('TypeError', name);
  });
});
