const { setTimeout: sleep } = require('node:timers/promises');
const fc = require('fast-check');
const { RateLimiter } = require('shmkit');
const { RedisRateLimiter } = require('shmkit/redis');
const { track } = require('../support/cleanup');
const { range } = require('../support/fill');
const { CLIENTS, describeWithRedis } = require('../support/redis');
const { golden } = require('../support/saved-bytes');
const { until } = require('../support/until');

const DAY = 86_400_000;
const RATE = { limit: 3, window: 30 * DAY };
const BUCKET = 'api:{s:a}:bucket';

const limiterOn = (redis, options) =>
  new RedisRateLimiter({ redis, prefix: 'api', timeout: 30_000, ...RATE, ...options });
const localLimiter = (options) => track(new RateLimiter({ maxKeys: 10, ...RATE, ...options }));

async function failureOf(call) {
  try {
    return await call();
  } catch (error) {
    return `${error.name}: ${error.message}`;
  }
}

describeWithRedis('RedisRateLimiter', (redis, server) => {
  const connect = async (name, options) =>
    track(await CLIENTS[name](server().port, options)).client;
  const microseconds = async () => (await redis().time()).reduce((s, us) => s * 1e6 + Number(us));

  describe.each(Object.keys(CLIENTS))('with %s', (name) => {
    test('answers as RateLimiter does', async () => {
      const client = await connect(name);
      // So slow that what comes back during the test is far less than the smallest cost.
      const rate = { limit: 1, window: 3650 * DAY, burst: 8 };
      const [local, remote] = [localLimiter(rate), limiterOn(client, rate)];
      const key = fc.constantFrom(1, '1', 1n, Buffer.from('1'), '{}', 'x'.repeat(100_000));
      const cost = fc.constantFrom(undefined, 0, 0.125, 2.5, 8, 'reset');
      const calls = fc.sample(fc.tuple(key, cost), { seed: 7, numRuns: 400 });
      const started = performance.now();
      let denials = 0;
      for (const [key, cost] of calls) {
        if (cost === 'reset') {
          expect(await remote.reset(key)).toBe(local.reset(key));
          continue;
        }
        const { retryAfter, ...expected } = local.consume(key, cost);
        const result = await remote.consume(key, cost);
        expect(result).toEqual({ ...expected, retryAfter: expect.any(Number) });
        expect(Math.abs(result.retryAfter - retryAfter)).toBeLessThan(
          performance.now() - started + 2,
        );
        denials += !result.allowed;
      }
      expect(denials).toBeGreaterThan(40);
      expect(Math.max(...(await redis().keys('*')).map((key) => key.length))).toBeLessThan(150);
    });

    test('takes one command a call', async () => {
      const limiter = limiterOn(await connect(name));
      await limiter.consume('a');
      await redis().config('RESETSTAT');
      for (let i = 0; i < 5; i++) await limiter.consume('a');
      const counts = (await redis().info('commandstats')).match(/eval\w*:calls=\d+/g);
      expect(counts).toEqual(['evalsha:calls=5']);
    });

    test('keeps to the keyPrefix of its client', async () => {
      await limiterOn(await connect(name, { keyPrefix: 'app:' })).consume('a');
      expect(await redis().keys('*')).toEqual([`app:${BUCKET}`]);
    });

    test('fails while Redis is down, and starts afresh when it is back empty', async () => {
      const client = await connect(name);
      const limiter = limiterOn(client);
      await limiter.consume('a', 3);
      await server().kill();
      const outcome = await failureOf(() => limiterOn(client, { timeout: 30 }).consume('a'));
      await server().restart();
      expect(outcome).toMatch(/^ShmkitError: Redis/);
      expect(await limiter.consume('a')).toEqual({ allowed: true, remaining: 2, retryAfter: 0 });
    });
  });

  test('clients that race are together allowed exactly the limit', async () => {
    const clients = await Promise.all(
      ['ioredis', 'redis', 'ioredis', 'redis'].map((n) => connect(n)),
    );
    const limiters = clients.map((client) => limiterOn(client, { limit: 250, window: 3650 * DAY }));
    const results = await Promise.all(range(600, (i) => limiters[i % 4].consume('a')));
    const left = results.filter(({ allowed }) => allowed).map(({ remaining }) => remaining);
    expect(left.sort((a, b) => a - b)).toEqual(range(250));
  });

  test('tokens come back at the rate, however often they are asked for', async () => {
    const limiter = limiterOn(redis(), { limit: 1000, window: 1000, burst: 1e6 });
    const before = await microseconds();
    await limiter.consume('a', 1e6);
    const emptied = await microseconds();
    let allowed = 0;
    for (let i = 0; i < 200; i++) allowed += (await limiter.consume('a')).allowed;
    const stopped = await microseconds();
    allowed += (await limiter.consume('a', 0)).remaining;
    expect(allowed).toBeGreaterThan((stopped - emptied) / 1000 - 1.01);
    expect(allowed).toBeLessThan(((await microseconds()) - before) / 1000 + 0.01);
  });

  test('a key lasts until its bucket is full, and looking makes none', async () => {
    const limiter = limiterOn(redis());
    await limiter.consume('a', 0);
    expect(await redis().dbsize()).toBe(0);
    await limiter.consume('a', 2);
    const written = Number((await redis().get(BUCKET)).split(' ')[2]);
    expect(await redis().pexpiretime(BUCKET)).toBe(Math.ceil(written / 1000) + 20 * DAY);
    await limiterOn(redis(), { window: 5 }).consume('b');
    await until(async () => (await redis().keys('*')).length === 1);
  });

  test('no digit is lost, at either end of the range', async () => {
    const huge = limiterOn(redis(), { limit: 1e12, window: 36_500 * DAY });
    expect((await huge.consume('a', 0.5)).remaining).toBe(1e12 - 1);
    const limiter = limiterOn(redis(), { limit: 1, window: 36_500 * DAY });
    for (const cost of [0.1 + 0.2, 1e-5 / 3]) {
      await limiter.reset('a');
      await limiter.consume('a', cost);
      expect(Number((await redis().get(BUCKET)).split(' ')[1])).toBe(cost);
      expect((await limiter.consume('a')).allowed).toBe(false);
    }
    expect((await limiter.consume('b', Number.MIN_VALUE)).allowed).toBe(true);
    expect((await limiter.consume('b')).allowed).toBe(true);
  });

  test('a clock that stepped back mints nothing, and retryAfter still holds', async () => {
    await redis().set(BUCKET, `1 1000 ${(await microseconds()) + DAY * 1000}`);
    const limiter = limiterOn(redis(), { limit: 1, window: 20, burst: 1000 });
    expect(await limiter.consume('a')).toEqual({ allowed: false, remaining: 0, retryAfter: 20 });
    await sleep(25);
    expect((await limiter.consume('a')).allowed).toBe(true);
  });

  test('reads the first version of a bucket, which is what it writes', async () => {
    await redis().set(BUCKET, Buffer.from(golden('redis-bucket-v1')));
    const result = await limiterOn(redis()).consume('a');
    expect(result).toEqual({ allowed: false, remaining: 0, retryAfter: 5 * DAY });
    expect(await redis().get(BUCKET)).toMatch(/^1 2\.5 \d{16}$/);
  });

  test.each([
    ['set', 'text'],
    ['set', '2 1 1'],
    ['set', '1 1e 1'],
    ['set', '1 1e999 1'],
    ['lpush', 'item'],
  ])('a key after %s %p is CORRUPT until it is reset', async (command, value) => {
    await redis()[command](BUCKET, value);
    const limiter = limiterOn(redis());
    await expect(limiter.consume('a')).rejects.toMatchObject({
      code: 'ERR_SHMKIT_CORRUPT',
      message: expect.stringContaining(BUCKET),
    });
    expect(await limiter.reset('a')).toBe(true);
    expect((await limiter.consume('a')).remaining).toBe(2);
  });

  test('refuses what RateLimiter refuses, in the same words', async () => {
    const rates = [{ limit: 0 }, { limit: '1' }, { window: 0 }, { burst: 0.5 }, { burst: 1e12 }];
    const calls = [
      ...rates.map((rate) => (make) => make(rate)),
      ...[-1, 4, NaN, '1', null].map((cost) => (make) => make().consume('a', cost)),
      (make) => make().consume({}),
      (make) => make().reset(),
    ];
    for (const call of calls) {
      const expected = await failureOf(() => call(localLimiter));
      expect(expected).toMatch(/^(Type|Range)Error/);
      expect(await failureOf(() => call((rate) => limiterOn(redis(), rate)))).toBe(expected);
    }
    expect(() => limiterOn(redis(), { prefix: '' })).toFailWith('RangeError', 'prefix');
    expect(() => limiterOn(redis(), { prefix: undefined })).toFailWith('TypeError', 'prefix');
    expect(() => limiterOn(redis(), { maxKeys: 1 })).toFailWith('TypeError', 'maxKeys');
    expect(await redis().dbsize()).toBe(0);
  });
});
