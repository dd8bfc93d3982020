// Each race is arranged by holding bytes in a host's proxy, so none depends on timing.
const { start } = require('../../support/agent');
const { describeWithRedis } = require('../../support/redis');
const { until } = require('../../support/until');
const { heard, localHost } = require('./hosts');

const REPLIES = { only: 'commands', repliesOnly: true };
const MESSAGES = { only: 'subscribed' };

describeWithRedis('TieredCache in a race', (redis, server) => {
  /** Two hosts that have no copy of `k`, which is 'old' in Redis. Redis knows both scripts. */
  async function scene(options) {
    const [a, b] = [await localHost(server()), await localHost(server(), options)];
    await a.tiered.set('k', 'old');
    await heard(a, b);
    await b.tiered.get('other');
    a.local.clear();
    return [a, b];
  }

  /** Starts a call, and resolves once Redis's answer to it is being held. */
  async function answered({ proxy }, call) {
    proxy.stall(REPLIES);
    const result = call();
    await until(() => proxy.held() !== '');
    return { result };
  }

  /** Takes the lock of a host's copies in another thread, which then stands still. */
  async function holdLock({ local }) {
    const hold = async ({ shmkit, barrier }, handle) => {
      const { OwnerWord } = require('../dist/sync/owner-word');
      const { tierLayout } = require('../dist/distributed/tiered/layout');
      const { CACHE_PARTS } = require('../dist/cache/shared-cache');
      const cache = shmkit.SharedCache.from(handle);
      const { storage } = cache[CACHE_PARTS]();
      const lock = new OwnerWord(storage, tierLayout(storage).lockAt);
      while (!lock.tryTake());
      await barrier();
      lock.release();
      cache.close();
    };
    const holder = start('thread', hold, local.handle);
    await holder.receive();
    return { release: () => holder.send('go') };
  }

  test.each([
    ['get', (tiered) => tiered.get('k')],
    ['fetch', (tiered) => tiered.fetch('k', () => 'loaded')],
  ])('a late reply to %s does not undo an invalidation, nor serve later calls', async (_, read) => {
    const [a, b] = await scene();
    const early = await answered(b, () => read(b.tiered));
    await a.tiered.set('k', 'new');
    await heard(a, b);
    const late = read(b.tiered);
    b.proxy.resume();
    expect([await early.result, await late]).toEqual(['old', 'new']);
    expect(b.local.get('k')).toBe('new');
  });

  test('nor does it serve a call made in any microtask between its arrival and its use', async () => {
    const [a, b] = await scene();
    for (let depth = 0; depth < 12; depth++) {
      const key = `k${depth}`;
      await a.tiered.set(key, 'old');
      await heard(a, b);
      // Both replies are in one piece, so the continuations of the two take turns.
      b.proxy.stall(REPLIES);
      const { redis: client } = b.settings;
      const early = b.tiered.get(key);
      let turn = client.ping();
      await until(() => b.proxy.held().includes('PONG'));
      for (let i = 0; i < depth; i++) turn = turn.then(() => {});
      const late = turn.then(() => b.tiered.get(key));
      await a.tiered.set(key, 'new');
      await heard(a, b);
      b.proxy.resume();
      expect([depth, await early, await late]).toEqual([depth, 'old', 'new']);
    }
  });

  test('a late reply does not outlast an invalidation that a dropped subscription missed', async () => {
    const [a, b] = await scene();
    const { port } = server();
    const direct = b.settings.redis.duplicate({ port, lazyConnect: true });
    try {
      // The stall also holds up a new subscription through the proxy, which this one then deposes.
      const successor = b.sibling({ redis: direct, timeout: 1000 });
      const early = await answered(b, () => b.tiered.get('k'));
      b.proxy.drop(MESSAGES);
      await a.tiered.set('k', 'new');
      await until(() => !b.tiered.stats().subscriber);
      await until(() => successor.stats().subscriber);
      b.proxy.resume();
      expect([await early.result, await b.tiered.get('k')]).toEqual(['old', 'new']);
    } finally {
      direct.disconnect();
    }
  });

  test('a late reply to a write does not undo a later write by another host', async () => {
    const [a, b] = await scene();
    const write = await answered(b, () => b.tiered.set('k', 'first'));
    await a.tiered.set('k', 'second');
    await heard(a, b);
    b.proxy.resume();
    await write.result;
    expect(await b.tiered.get('k')).toBe('second');
  });

  test('a writer keeps its value, whether its message or its reply comes first', async () => {
    const [a, b] = await scene();
    await b.tiered.get('k');
    const write = await answered(b, () => b.tiered.set('k', 'message first'));
    await heard(a, b);
    // The writer may never get its reply, so the message has removed the old copy.
    expect(b.local.has('k')).toBe(false);
    b.proxy.resume();
    await write.result;
    expect(b.local.get('k')).toBe('message first');

    b.proxy.stall(MESSAGES);
    await b.tiered.set('k', 'reply first');
    b.proxy.resume();
    await heard(a, b);
    expect(b.local.get('k')).toBe('reply first');
  });

  test('a host reads its own writes before their messages come', async () => {
    const [, b] = await scene();
    const neighbour = b.sibling();
    b.proxy.stall(MESSAGES);
    expect(await neighbour.get('k')).toBe('old');
    await b.tiered.set('k', 'new');
    expect(await neighbour.get('k')).toBe('new');
    await b.tiered.delete('k');
    expect(await neighbour.get('k')).toBeUndefined();
  });

  test('of two writers on one host, the one that Redis took last wins', async () => {
    const [a, b] = await scene();
    // Its commands go through the other proxy, and so can be held apart.
    const slow = b.sibling({ redis: a.settings.redis });
    b.proxy.stall(MESSAGES);
    a.proxy.stall();
    const begunFirst = slow.set('k', 'taken last');
    await b.tiered.set('k', 'taken first');
    a.proxy.resume();
    await begunFirst;
    expect(await b.tiered.get('k')).toBe('taken last');

    const takenFirst = await answered(a, () => slow.set('k', 'answered last'));
    await b.tiered.set('k', 'answered first');
    a.proxy.resume();
    await takenFirst.result;
    expect(await b.tiered.get('k')).toBe('answered first');
  });

  test('a write that Redis applies after its timeout still invalidates its own host', async () => {
    const [a, b] = await scene();
    const hasty = b.sibling({ redis: a.settings.redis, timeout: 20 });
    a.proxy.stall();
    await expect(hasty.set('k', 'new')).rejects.toMatchObject({ code: 'ERR_SHMKIT_TIMEOUT' });
    expect([await b.tiered.get('k'), b.local.get('k')]).toEqual(['old', 'old']);
    a.proxy.resume();
    await heard(a, b);
    expect(await b.tiered.get('k')).toBe('new');
  });

  test('an invalidation that cannot get the lock ends the trust', async () => {
    const [a, b] = await scene({ cache: { lockTimeout: 10 } });
    await b.tiered.get('k');
    const lock = await holdLock(b);
    await a.tiered.set('k', 'new');
    await until(() => !b.tiered.stats().trusted);
    expect([b.local.get('k'), await b.tiered.get('k')]).toEqual(['old', 'new']);
    lock.release();
    await until(() => b.tiered.stats().trusted);
    expect(await b.tiered.get('k')).toBe('new');
  });

  test('a lock that stays held delays the first write, and not each one', async () => {
    const lockTimeout = 200;
    const writes = 25;
    const [, b] = await scene({ cache: { lockTimeout } });
    const lock = await holdLock(b);
    const began = performance.now();
    for (let i = 0; i < writes; i++) {
      await b.tiered.set('k', i);
      expect(await b.tiered.get('k')).toBe(i);
    }
    expect(performance.now() - began).toBeLessThan(writes * lockTimeout);
    lock.release();
    await until(() => b.tiered.stats().trusted);
    expect(await b.tiered.get('k')).toBe(writes - 1);
  });

  test('concurrent misses of one key make one request', async () => {
    const [, b] = await scene();
    await redis().config('RESETSTAT');
    const values = await Promise.all(Array.from({ length: 50 }, () => b.tiered.get('k')));
    expect(new Set(values)).toEqual(new Set(['old']));
    expect(await redis().info('commandstats')).toMatch(/cmdstat_evalsha:calls=1,/);
  });
});
