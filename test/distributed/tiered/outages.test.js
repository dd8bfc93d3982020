const { setTimeout: sleep } = require('node:timers/promises');
const { CLIENTS, describeWithRedis } = require('../../support/redis');
const { until } = require('../../support/until');
const { copied, heldLoad, localHost } = require('./hosts');

const BOUND = 200;
const TIMEOUT = { code: 'ERR_SHMKIT_TIMEOUT', message: expect.stringContaining('Redis') };

describeWithRedis('TieredCache in an outage', (redis, server) => {
  describe.each(Object.keys(CLIENTS))('with %s', (client) => {
    async function scene(options) {
      const [a, b] = [await localHost(server()), await localHost(server(), { client, ...options })];
      await a.tiered.set('k', 'old');
      await copied(b, 'k');
      return [a, b];
    }

    test('a silent subscription is trusted for maxStaleness at most, and again after a pong', async () => {
      const [a, b] = await scene({ maxStaleness: BOUND });
      b.proxy.stall({ only: 'subscribed' });
      await a.tiered.set('k', 'new');
      await sleep(BOUND + 2);
      expect(await b.tiered.get('k')).toBe('new');
      expect(await b.tiered.fetch('k', () => 'loaded')).toBe('new');
      expect(b.tiered.stats().trusted).toBe(false);
      b.proxy.resume();
      await copied(b, 'k');
      expect(b.local.get('k')).toBe('new');
    });

    test('a subscription that is cut ends trust at once, and what it missed is dropped', async () => {
      const [a, b] = await scene();
      b.proxy.cut({ only: 'subscribed' });
      await until(() => !b.tiered.stats().trusted);
      await a.tiered.set('k', 'new');
      expect(await b.tiered.get('k')).toBe('new');
      await until(() => b.tiered.stats().error !== undefined);
      b.proxy.resume();
      await until(() => b.tiered.stats().trusted);
      expect(await b.tiered.get('k')).toBe('new');
      expect(b.tiered.stats().error).toBeUndefined();
    });

    test('with Redis killed calls fail, and once it is back all works again', async () => {
      const [a, b] = await scene();
      const load = await heldLoad(a.tiered, 'loading');
      const hasty = b.sibling({ timeout: 50 });
      const waiter = expect(hasty.fetch('loading', jest.fn())).rejects.toMatchObject(TIMEOUT);
      await server().kill();
      try {
        await until(() => !hasty.stats().trusted);
        const calls = [hasty.get('k'), hasty.set('unsent', 1), hasty.delete('k')];
        calls.push(hasty.fetch('k', jest.fn()));
        await Promise.all(calls.map((call) => expect(call).rejects.toMatchObject(TIMEOUT)));
        await waiter;
        await hasty.close();
      } finally {
        await server().restart();
      }
      await until(() => a.tiered.stats().trusted && b.tiered.stats().trusted);
      load.resolve('its lease is gone');
      await load.result;
      expect(await b.tiered.get('k')).toBeUndefined();
      expect(await redis().keys('*')).toEqual([]);
      expect(await b.tiered.fetch('k', () => 'loaded')).toBe('loaded');
      await copied(b, 'k');
      await a.tiered.set('k', 'new');
      await until(() => !b.local.has('k'));
    });
  });

  test('pings keep a quiet host trusted beyond the bound, with its copies', async () => {
    const { tiered, local } = await localHost(server(), { maxStaleness: BOUND });
    local.set('k', 1);
    await sleep(BOUND + 2);
    await until(() => tiered.stats().trusted);
    expect(local.has('k')).toBe(true);
  });

  test('with Redis silent, calls fail once the bound has passed', async () => {
    const { tiered, proxy, sibling } = await localHost(server(), { maxStaleness: BOUND });
    await tiered.set('k', 1);
    const hasty = sibling({ timeout: 20 });
    proxy.stall();
    await sleep(BOUND + 2);
    await expect(hasty.get('k')).rejects.toMatchObject(TIMEOUT);
  });

  test('an error reply is passed on, and leaves the old value', async () => {
    const { tiered } = await localHost(server());
    await tiered.set('k', 'old');
    await redis().config('SET', 'maxmemory', 1);
    try {
      await expect(tiered.set('k', 'new')).rejects.toThrow('OOM');
    } finally {
      await redis().config('SET', 'maxmemory', 0);
    }
    expect(await tiered.get('k')).toBe('old');
  });
});
