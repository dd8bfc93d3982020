// A cluster refuses a script whose keys are in different slots, or that strays to another node's.
const { ORSet, SharedCache } = require('shmkit');
const { RedisRateLimiter, replicate, TieredCache } = require('shmkit/redis');
const { defer, track } = require('../support/cleanup');
const { range } = require('../support/fill');
const { CLIENTS, CLUSTER_CLIENTS, describeIfRedis, startCluster } = require('../support/redis');
const { until } = require('../support/until');

const timeout = 30_000;
/** Longer than any test, so that only a message can bring news. */
const NEVER = 600_000;

const PREFIXES = ['plain', '{one}{}', '}é{\ud800'];
const ODD_KEYS = ['', '{}', '{a}', '}{', '\ud800', 1, '1', 1n, Buffer.from('{}')];
const KEYS = [...ODD_KEYS, ...range(12, (i) => `key ${i}`)];

describeIfRedis('on a cluster of three', () => {
  let cluster;
  let admins = [];
  beforeAll(async () => {
    cluster = await startCluster();
    admins = await Promise.all(cluster.nodes.map(({ port }) => CLIENTS.ioredis(port)));
  });
  afterAll(async () => {
    for (const { close } of admins) close();
    await cluster?.stop();
  });

  const onEachNode = (...words) => Promise.all(admins.map(({ client }) => client.call(...words)));
  const forEachKey = (call) => Promise.all(KEYS.map((key, i) => call(key, i)));

  async function expectKeysOnEveryNode() {
    expect(await onEachNode('dbsize')).not.toContain(0);
  }

  describe.each([
    ['no options', {}],
    ['a keyPrefix and auto-pipelining', { keyPrefix: 'app:', enableAutoPipelining: true }],
  ])('a client of each package with %s', (_, options) => {
    const connections = [];
    const withEachClient = (make) => connections.map(({ client }, i) => make(client, i));
    beforeAll(async () => {
      for (const connect of Object.values(CLUSTER_CLIENTS)) {
        connections.push(await connect(cluster.port, options));
      }
    });
    afterAll(() => connections.forEach(({ close }) => close()));
    beforeEach(() => Promise.all([onEachNode('flushall'), onEachNode('script', 'flush')]));

    test.each(PREFIXES)('share a RedisRateLimiter with the prefix %j', async (prefix) => {
      const [a, b] = withEachClient(
        (redis) => new RedisRateLimiter({ redis, prefix, timeout, limit: 2, window: NEVER }),
      );
      await forEachKey(async (key) => {
        const results = await Promise.all([a, b, a, b].map((limiter) => limiter.consume(key)));
        expect(results.filter(({ allowed }) => allowed)).toHaveLength(2);
        expect([await a.reset(key), await b.reset(key)]).toEqual([true, false]);
        expect((await b.consume(key)).remaining).toBe(1);
      });
      await expectKeysOnEveryNode();
    });

    test.each(PREFIXES)('share a TieredCache with the prefix %j', async (prefix) => {
      const caches = withEachClient((redis) => {
        const local = track(new SharedCache({ maxBytes: '1MB' }));
        return track(new TieredCache({ local, redis, prefix, timeout, maxStaleness: NEVER }));
      });
      await until(() => caches.every((cache) => cache.stats().trusted));

      let loads = 0;
      await forEachKey(async (key, i) => {
        const fetches = caches.map((cache) => cache.fetch(key, () => (loads++, i)));
        expect(await Promise.all(fetches)).toEqual([i, i]);
      });
      expect(loads).toBe(KEYS.length);

      for (const [writer, reader] of [caches, caches.toReversed()]) {
        const read = () => forEachKey((key) => reader.get(key));
        const hasAllCopies = async () => {
          const { misses } = reader.stats();
          await read();
          return reader.stats().misses === misses;
        };
        await until(hasAllCopies);
        await forEachKey(async (key) => expect(await writer.delete(key)).toBe(true));
        await until(async () => (await read()).every((value) => value === undefined));
        await forEachKey((key, i) => writer.set(key, i, { ttl: NEVER }));
        await until(async () => (await read()).every((value, i) => value === i));
      }
      await expectKeysOnEveryNode();
    });

    test.each(['plain', '{}', '{one}{'])('replicate under the key %j', async (key) => {
      const errors = [];
      const sets = withEachClient((_, i) => new ORSet({ replica: `host ${i}` }));
      const settings = { key, timeout, interval: NEVER, onError: (error) => errors.push(error) };
      await Promise.all(
        withEachClient((redis, i) => track(replicate(sets[i], { redis, ...settings })).ready),
      );
      const [a, b] = sets;
      a.add('from a');
      b.add('from b');
      await until(() => a.has('from b') && b.has('from a'));
      b.delete('from a');
      await until(() => !a.has('from a'));
      expect([[...a.value], [...b.value], errors]).toEqual([['from b'], ['from b'], []]);
    });
  });

  test.each(Object.keys(CLUSTER_CLIENTS))(
    'with %s a copy lives no longer than maxStaleness, as nodes may lose messages',
    async (name) => {
      const { client: redis } = track(await CLUSTER_CLIENTS[name](cluster.port));
      const local = track(new SharedCache({ maxBytes: '1MB' }));
      const options = { local, redis, prefix: name, timeout, maxStaleness: NEVER };
      const cache = track(new TieredCache(options));
      await cache.set('a', 1);
      await until(async () => (await cache.get('a')) === 1 && local.has('a'));
      expect(local.ttl('a')).toBeLessThanOrEqual(NEVER);
    },
  );

  test.each(Object.keys(CLUSTER_CLIENTS))(
    '%s does not send a script again when its node drops the connection',
    async (name) => {
      const { client: redis } = track(await CLUSTER_CLIENTS[name](cluster.port));
      const limiter = new RedisRateLimiter({ redis, prefix: name, timeout, limit: 5, window: 1e9 });
      await limiter.consume('a');
      defer(() => onEachNode('client', 'unpause'));
      await onEachNode('client', 'pause', NEVER, 'write');
      const call = limiter.consume('a').catch((error) => error);
      await until(async () => /blocked_clients:1/.test(await onEachNode('info', 'clients')));
      await onEachNode('client', 'kill', 'type', 'normal');
      await onEachNode('client', 'unpause');
      expect(await call).toMatchObject({ code: 'ERR_SHMKIT_TIMEOUT' });
      let result;
      await until(async () => (result = await limiter.consume('a', 0).catch(() => undefined)));
      expect(result.remaining).toBe(4);
    },
  );
});
