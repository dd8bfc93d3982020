const { setTimeout: sleep } = require('node:timers/promises');
const { RateLimiter } = require('shmkit');
const { runTogether } = require('../support/agent');
const { track } = require('../support/cleanup');
const { isNative, uniqueName } = require('../support/environment');
const { range } = require('../support/fill');

const DAY = 86_400_000;
const BASE = { limit: 3, window: 30 * DAY, maxKeys: 100 };
const limiterOf = (options) => track(new RateLimiter({ ...BASE, ...options }));
const countAllowed = (limiter, keys) => keys.filter((key) => limiter.consume(key).allowed).length;

test('a 30-day window allows the limit, outlasts a timer, and says when to retry', async () => {
  const limiter = limiterOf();
  expect(range(3, () => limiter.consume('a'))).toEqual(
    [2, 1, 0].map((remaining) => ({ allowed: true, remaining, retryAfter: 0 })),
  );
  await sleep(10);
  const { retryAfter, ...rest } = limiter.consume('a', 3);
  expect(rest).toEqual({ allowed: false, remaining: 0 });
  expect(retryAfter).toBeLessThan(30 * DAY);
  expect(retryAfter).toBeGreaterThan(30 * DAY - 60_000);
  expect(limiter.consume('b').remaining).toBe(2);
});

test.each([1, 7, 49, 1000, 9973])('a limit of %i loses no token to rounding', (limit) => {
  const limiter = limiterOf({ limit, window: 3650 * DAY });
  const left = range(limit, () => limiter.consume('a')).map((r) => r.allowed && r.remaining);
  expect(left).toEqual(range(limit).reverse());
  expect(limiter.consume('a').allowed).toBe(false);
});

test('a denied call takes nothing, a cost may be a fraction, and 0 only looks', () => {
  const limiter = limiterOf({ burst: 10 });
  expect(limiter.consume('a', 0)).toEqual({ allowed: true, remaining: 10, retryAfter: 0 });
  expect(limiter.stats().size).toBe(0);
  expect(limiter.consume('a', 6.5).remaining).toBe(3);
  expect(limiter.consume('a', 4)).toMatchObject({ allowed: false, remaining: 3 });
  expect(limiter.consume('a', 3.5)).toMatchObject({ allowed: true, remaining: 0 });
});

test('tokens come back at the rate, however often they are asked for', () => {
  const limiter = limiterOf({ limit: 1000, window: 1000, burst: 1e6 });
  const before = performance.now();
  limiter.consume('a', 1e6);
  const emptied = performance.now();
  let allowed = 0;
  while (performance.now() < emptied + 40) allowed += limiter.consume('a').allowed;
  const stopped = performance.now();
  allowed += limiter.consume('a', 0).remaining;
  expect(allowed).toBeGreaterThan(stopped - emptied - 1.01);
  expect(allowed).toBeLessThan(performance.now() - before + 0.01);
});

test('a call is allowed after retryAfter, and a bucket fills no further than burst', async () => {
  const limiter = limiterOf({ limit: 1, window: 10, burst: 2 });
  let result;
  do result = limiter.consume('a');
  while (result.allowed);
  const due = performance.now() + result.retryAfter;
  while (performance.now() < due) await sleep(1);
  expect(limiter.consume('a').allowed).toBe(true);
  await sleep(50);
  expect(limiter.stats().size).toBe(0);
  expect(limiter.consume('a').remaining).toBe(1);
});

test('reset fills one bucket', () => {
  const limiter = limiterOf();
  for (const key of ['a', 'b']) limiter.consume(key, 3);
  expect([limiter.reset('a'), limiter.reset('a')]).toEqual([true, false]);
  expect([limiter.consume('a').allowed, limiter.consume('b').allowed]).toEqual([true, false]);
});

test('keys of every type and length have buckets of their own', () => {
  const long = 'x'.repeat(100_000);
  const keys = [1, '1', 1n, Buffer.from('1'), '', 2n ** 4000n, -(2n ** 4000n), long, `${long}y`];
  keys.push(`${long}\ud800`, `${long}\ud801`, Buffer.from(long, 'utf16le'), Buffer.alloc(64));
  const limiter = limiterOf({ limit: 1 });
  expect([countAllowed(limiter, keys), countAllowed(limiter, keys)]).toEqual([keys.length, 0]);
  expect(keys.every((key) => limiter.reset(key))).toBe(true);
});

describe('at maxKeys', () => {
  test.each([
    ['deny', 99, { allowed: false, remaining: 0, retryAfter: 10 * DAY }],
    ['allow', 2000, { allowed: true, remaining: 2, retryAfter: 0 }],
  ])('a flood resets no limited key, with whenFull %s', (whenFull, allowed, answer) => {
    const limiter = limiterOf({ whenFull });
    limiter.consume('limited', 3);
    expect(countAllowed(limiter, range(2000))).toBe(allowed);
    expect(track(RateLimiter.from(limiter.handle)).consume('new')).toEqual(answer);
    expect(limiter.consume('limited').allowed).toBe(false);
    expect(limiter.consume(0).remaining).toBe(1);
    expect(limiter.stats()).toMatchObject({ size: 100, loadFactor: 1 });
  });

  test.each([
    [1, 'x', 64],
    [3000, 'x', 64],
    [3000, '\u0100', 64],
  ])('exactly %i keys fit, padded with %s to %i characters', (maxKeys, padding, length) => {
    const keys = range(maxKeys + 5, (i) => `${i}`.padEnd(length, padding));
    expect(countAllowed(limiterOf({ maxKeys }), keys)).toBe(maxKeys);
  });

  test('keys whose buckets have filled give way to new ones, and no others do', async () => {
    const limiter = limiterOf({ limit: 1, window: 1, burst: DAY, maxKeys: 2000 });
    limiter.consume('limited', DAY);
    for (const key of range(1999)) limiter.consume(key, 30);
    await sleep(40);
    const admitted = range(2500).filter((i) => limiter.consume(`new${i}`, DAY).allowed);
    expect(admitted).toHaveLength(1999);
    expect(limiter.consume('limited', DAY / 2).allowed).toBe(false);
  });
});

test('four workers are together allowed exactly what one would be', async () => {
  const limiter = limiterOf({ name: uniqueName(), limit: 40_000, window: 36_500 * DAY });
  const counts = await runTogether(
    isNative ? 'process' : 'thread',
    4,
    async ({ shmkit, barrier }, index, name) => {
      const limiter = shmkit.RateLimiter.open(name);
      const seen = [];
      await barrier();
      for (let i = 0; i < 15_000; i++) {
        const { allowed, remaining } = limiter.consume('key');
        if (allowed) seen.push(remaining);
      }
      limiter.close();
      return seen;
    },
    limiter.name,
  );
  // Each token went to one caller.
  expect(counts.flat().length).toBe(40_000);
  expect(new Set(counts.flat()).size).toBe(40_000);
});

test.each([
  [{ limit: 0 }, 'RangeError', 'limit'],
  [{ limit: 1.5 }, 'RangeError', 'limit'],
  [{ window: '1s' }, 'TypeError', 'window'],
  [{ window: Infinity }, 'RangeError', 'window'],
  [{ burst: 0 }, 'RangeError', 'burst'],
  [{ burst: 1e9 }, 'RangeError', '100 years'],
  [{ maxKeys: undefined }, 'TypeError', 'maxKeys'],
  [{ maxKeys: 1e7 + 1 }, 'RangeError', 'maxKeys'],
  [{ whenFull: 'evict' }, 'RangeError', 'whenFull'],
])('refuses the options %j', (options, kind, mention) => {
  expect(() => limiterOf(options)).toFailWith(kind, mention);
});

test('refuses a bad key or cost, and takes nothing', () => {
  const limiter = limiterOf();
  expect(() => limiter.consume(undefined)).toFailWith('TypeError', 'key');
  expect(() => limiter.reset({})).toFailWith('TypeError', 'key');
  expect(() => limiter.consume('a', '1')).toFailWith('TypeError', 'cost');
  for (const cost of [-1, NaN, 4]) {
    expect(() => limiter.consume('a', cost)).toFailWith('RangeError', 'cost', '0 to 3');
  }
  expect(limiter.stats().size).toBe(0);
});
