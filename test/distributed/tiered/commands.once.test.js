// docs/redis.md works out Redis's load from these counts. Here the server confirms them.
const { SharedCache } = require('shmkit');
const { TieredCache } = require('shmkit/redis');
const { track } = require('../../support/cleanup');
const { describeWithRedis } = require('../../support/redis');
const { until } = require('../../support/until');

describeWithRedis('the commands that a TieredCache costs', (redis) => {
  /** A host whose pings are too rare to be counted. */
  async function openHost() {
    const local = track(new SharedCache({ maxBytes: '1MB' }));
    const options = { local, redis: redis(), prefix: 'p', maxStaleness: 3_600_000 };
    const cache = track(new TieredCache(options));
    await until(() => cache.stats().trusted);
    return { local, cache };
  }

  /** The calls of each command since the last reset. */
  async function commands() {
    const lines = (await redis().info('commandstats')).matchAll(/^cmdstat_(.+?):calls=(\d+)/gm);
    const counted = [...lines].filter(([, name]) => !/^(config|info)/.test(name));
    return Object.fromEntries(counted.map(([, name, calls]) => [name, Number(calls)]));
  }

  /** Has Redis learn the scripts, stores the key `stored` with no copy, and starts the count. */
  async function prepare({ local, cache }) {
    await cache.fetch('stored', () => 1);
    local.delete('stored');
    await redis().config('RESETSTAT');
  }

  const READ = { evalsha: 1, get: 1, pttl: 1 };
  test.each([
    ['a miss', (cache) => cache.get('stored'), READ],
    ['a miss and then a hit', (cache) => cache.get('stored').then(() => cache.get('stored')), READ],
    ['a get of an absent key', (cache) => cache.get('new'), { evalsha: 1, get: 1 }],
    ['a fetch that Redis answers', (cache) => cache.fetch('stored', () => 2), READ],
    ['a set', (cache) => cache.set('new', 2), { evalsha: 1, publish: 1, set: 1, del: 1 }],
    ['a delete', (cache) => cache.delete('stored'), { evalsha: 1, publish: 1, del: 2 }],
    [
      'a fetch that loads',
      (cache) => cache.fetch('new', () => 2),
      { evalsha: 2, get: 2, set: 2, publish: 1, del: 1 },
    ],
  ])('%s', async (_, operate, expected) => {
    const host = await openHost();
    await prepare(host);
    await operate(host.cache);
    expect(await commands()).toEqual(expected);
  });

  test("a host's proof reaches no other host, and leaves no key", async () => {
    const local = track(new SharedCache({ maxBytes: '1MB' }));
    const other = await openHost();
    other.local.set('k', 1);
    track(new TieredCache({ local, redis: redis(), prefix: 'p', maxStaleness: 30 }));
    await redis().config('RESETSTAT');
    await until(async () => (await commands())['pubsub|numsub'] >= 3);
    const channels = await redis().pubsub('CHANNELS', 'p:hosts:*');
    const counts = await redis().pubsub('NUMSUB', ...channels);
    expect(Math.max(...counts.filter((_, i) => i % 2))).toBe(1);
    await other.cache.get('absent');
    expect([other.local.get('k'), await redis().dbsize()]).toEqual([1, 0]);
  });

  test('a fetch that waits for another host asks twice', async () => {
    const [loader, waiter] = [await openHost(), await openHost()];
    await prepare(loader);
    // So that no message from the preparation wakes the waiter early.
    waiter.local.set('fence', 1);
    await loader.cache.delete('fence');
    await until(() => !waiter.local.has('fence'));
    await redis().config('RESETSTAT');

    let waited;
    await loader.cache.fetch('new', async () => {
      waited = waiter.cache.fetch('new', () => 'not this');
      await until(async () => (await commands()).evalsha >= 2);
      return 2;
    });
    expect(await waited).toBe(2);
    expect(await commands()).toEqual({ evalsha: 4, get: 4, pttl: 2, set: 3, publish: 1, del: 1 });
  });
});
