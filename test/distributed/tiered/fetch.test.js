const { setTimeout: sleep } = require('node:timers/promises');
const { describeWithRedis } = require('../../support/redis');
const { until } = require('../../support/until');
const { heard, heldLoad, localHost } = require('./hosts');

const LEASE = 'app:{s:k}:lease';
const VALUE = 'app:{s:k}:value';

describeWithRedis('TieredCache.fetch', (redis, server) => {
  const hosts = async (options) => [await localHost(server(), options), await localHost(server())];

  /** Starts a fetch, and resolves once Redis has told it to wait. */
  async function waiting({ tiered }, loader, options) {
    const result = tiered.fetch('k', loader, options);
    await tiered.get('other');
    return { result };
  }

  test('waiters on any host get the value of the one loader, with its ttl', async () => {
    const [a, b] = await hosts();
    const load = await heldLoad(a.tiered, 'k', { ttl: 60_000 });
    const loader = jest.fn();
    const waiters = [await waiting(a, loader), await waiting(b, loader), await waiting(b, loader)];
    load.resolve({ id: 7 });
    for (const { result } of [load, ...waiters]) expect(await result).toEqual({ id: 7 });
    expect(loader).not.toHaveBeenCalled();
    expect(await redis().keys('*')).toEqual([VALUE]);
    expect(await redis().pttl(VALUE)).toBeGreaterThan(30_000);
    for (const { local } of [a, b]) expect(local.ttl('k')).toBeLessThan(60_000);
  });

  test('a waiter asks nothing of Redis until it hears of a change', async () => {
    const [a, b] = await hosts();
    const load = await heldLoad(a.tiered, 'k');
    const waiter = await waiting(b, jest.fn());
    await redis().config('RESETSTAT');
    await sleep(60);
    expect(await redis().info('commandstats')).not.toContain('eval');
    load.resolve(1);
    expect(await waiter.result).toBe(1);
  });

  test('a waiter that hears nothing polls', async () => {
    const [a, b] = await hosts();
    const load = await heldLoad(a.tiered, 'k');
    const waiter = await waiting(b, jest.fn());
    b.proxy.cut({ only: 'subscribed' });
    load.resolve(1);
    expect(await waiter.result).toBe(1);
  });

  test("a loader's error goes to its object's callers, and another host loads at once", async () => {
    const [a, b] = await hosts();
    const load = await heldLoad(a.tiered, 'k');
    const joined = a.tiered.fetch('k', jest.fn());
    const waiter = await waiting(b, () => 'second');
    const error = new Error('no database');
    load.reject(error);
    await Promise.all([load.result, joined].map((result) => expect(result).rejects.toBe(error)));
    expect(await waiter.result).toBe('second');
  });

  test('undefined is not cached', async () => {
    const [a] = await hosts();
    expect(await a.tiered.fetch('k', () => undefined)).toBeUndefined();
    expect(await a.tiered.fetch('k', (key) => `${key}!`)).toBe('k!');
  });

  test.each([
    ['set', 'written'],
    ['delete', undefined],
  ])('a %s during the load wins over it', async (method, value) => {
    const [a, b] = await hosts();
    const load = await heldLoad(a.tiered, 'k');
    a.proxy.stall({ only: 'subscribed' });
    await b.tiered[method]('k', value);
    load.resolve('outdated');
    expect(await load.result).toBe('outdated');
    expect([await a.tiered.get('k'), await b.tiered.get('k')]).toEqual([value, value]);
  });

  test('a call after a delete does not join the load from before it', async () => {
    const [a] = await hosts();
    await heldLoad(a.tiered, 'k');
    await a.tiered.delete('k');
    expect(await a.tiered.fetch('k', () => 'fresh')).toBe('fresh');
  });

  test.each(['the same object', 'another host'])(
    'when the lease runs out, %s loads, and the late result is not stored',
    async (who) => {
      const [a, b] = await hosts({ lease: 60 });
      const late = await heldLoad(a.tiered, 'k');
      const successor = who === 'another host' ? b : a;
      if (successor === a) await until(async () => (await redis().exists(LEASE)) === 0);
      const second = await heldLoad(successor.tiered, 'k');
      late.resolve('late');
      expect(await late.result).toBe('late');
      await heard(a, b);
      expect([await redis().exists(VALUE), a.local.has('k')]).toEqual([0, false]);
      second.resolve('second');
      expect(await second.result).toBe('second');
    },
  );

  test("a timeout or an abort ends one caller's wait, and the last one frees the lease", async () => {
    const [a, b] = await hosts();
    const controller = new AbortController();
    const load = await heldLoad(a.tiered, 'k', { signal: controller.signal });
    for (const timeout of [0, 10]) {
      for (const { tiered } of [a, b]) {
        await expect(tiered.fetch('k', jest.fn(), { timeout })).rejects.toMatchObject({
          code: 'ERR_SHMKIT_TIMEOUT',
          message: expect.stringContaining(`waited ${timeout} ms for the load of key 'k'`),
        });
      }
    }
    expect(load.signal.aborted).toBe(false);
    controller.abort('enough');
    await expect(load.result).rejects.toBe('enough');
    expect(load.signal.reason).toBe('enough');
    expect(await b.tiered.fetch('k', () => 'next')).toBe('next');
  });

  test('a lease that was granted after the request timed out is given back', async () => {
    const [a, b] = await hosts();
    await a.tiered.fetch('other', () => 1);
    a.proxy.stall({ only: 'commands' });
    const hasty = a.sibling({ timeout: 20 });
    await expect(hasty.fetch('k', jest.fn())).rejects.toMatchObject({ code: 'ERR_SHMKIT_TIMEOUT' });
    a.proxy.resume();
    await a.tiered.get('missing');
    expect(await b.tiered.fetch('k', () => 'next')).toBe('next');
  });
});
