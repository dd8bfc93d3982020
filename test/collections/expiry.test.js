const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { SharedCache, SharedMap } = require('shmkit');
const { run } = require('../support/agent');
const { scratchDirectory, track } = require('../support/cleanup');
const { AGENT_KINDS, succeeds, testIf, uniqueName } = require('../support/environment');
const { fillMap, range } = require('../support/fill');

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const BRIEF = { ttl: 1 };

/** Waits out BRIEF, and a tick of a coarse clock. */
const lapse = () => sleep(25);

/** Minutes left, rounded, so that a slow machine gives the same answer. */
const minutesLeft = (map, key) => Math.round(map.ttl(key) / MINUTE);

describe.each([SharedMap, SharedCache])('%p', (Class) => {
  const make = (options) => track(new Class({ maxBytes: '1MB', ...options }));

  test('ttl() gives the time left, Infinity or undefined', () => {
    const map = make().set('lasting', 1).set('timed', 1, { ttl: HOUR });
    expect([map.ttl('absent'), map.ttl('lasting')]).toEqual([undefined, Infinity]);
    expect(minutesLeft(map, 'timed')).toBe(60);
  });

  test('a write gives a fresh ttl: its own, or else the default', () => {
    const map = make({ ttl: HOUR });
    const writes = [
      (options) => map.set('key', 1, options),
      (options) => map.replace('key', 1, options),
      (options) => map.setMany([['key', 1]], options),
      (options) => map.delete('key') && map.setIfAbsent('key', 1, options),
      (options) => map.delete('key') && map.increment('key', 1, options),
    ];
    for (const write of writes) {
      const left = [{ ttl: 5 * MINUTE }, undefined, { ttl: Infinity }, {}].map((options) => {
        write(options);
        return minutesLeft(map, 'key');
      });
      expect(left).toEqual([5, 60, Infinity, 60]);
    }
  });

  test('update, compareAndSet and increment keep the deadline, or create with the default', () => {
    const map = make({ ttl: HOUR }).set('key', 1, { ttl: 5 * MINUTE });
    map.increment('key', 1, { ttl: DAY });
    map.compareAndSet('key', 2, 'a value of another size'.repeat(9));
    map.update('key', () => 3);
    map.setIfAbsent('key', 4, { ttl: DAY });
    expect([map.get('key'), minutesLeft(map, 'key')]).toEqual([3, 5]);
    map.update('updated', () => 1);
    map.compareAndSet('swapped', undefined, 1);
    expect([minutesLeft(map, 'updated'), minutesLeft(map, 'swapped')]).toEqual([60, 60]);
  });

  test('expire() sets, clears or ends the life of an entry that is there', () => {
    const map = make().set('key', 'value');
    expect([map.expire('key', HOUR), minutesLeft(map, 'key')]).toEqual([true, 60]);
    expect([map.expire('key', Infinity), map.ttl('key')]).toEqual([true, Infinity]);
    for (const ms of [-1, NaN]) expect(() => map.expire('key', ms)).toFailWith('RangeError');
    for (const ms of ['5', undefined]) expect(() => map.expire('key', ms)).toFailWith('TypeError');
    expect([map.get('key'), map.expire('key', 0), map.size]).toEqual(['value', true, 0]);
    expect([map.expire('key', HOUR), map.expire('key', 0), map.size]).toEqual([false, false, 0]);
  });

  test('an expired entry is absent to every method', async () => {
    const cases = [
      [(map) => map.get('key'), undefined],
      [(map) => map.has('key'), false],
      [(map) => map.ttl('key'), undefined],
      [(map) => map.take('key'), undefined],
      [(map) => map.delete('key'), false],
      [(map) => map.expire('key', HOUR), false],
      [(map) => map.replace('key', 1), false],
      [(map) => map.compareAndSet('key', 7, 1), false],
      [(map) => map.getMany(['key']), [undefined]],
      [(map) => [...map, ...map.keys()], []],
      [(map) => [map.setIfAbsent('key', 1), map.ttl('key')], [true, Infinity]],
      [(map) => [map.increment('key'), map.ttl('key')], [1, Infinity]],
      [(map) => [map.update('key', (n = 0) => n + 1), map.ttl('key')], [1, Infinity]],
    ];
    const maps = cases.map(() => make({ maxBytes: '16KB' }).set('key', 7, BRIEF));
    await lapse();
    expect(cases.map(([use], i) => use(maps[i]))).toEqual(cases.map(([, expected]) => expected));
  });

  test('size counts expired entries until purgeExpired() frees them', async () => {
    const map = make({ shards: 3 }).set('lasting', 1).set('timed', 1, { ttl: HOUR });
    const { usedBytes } = map.stats();
    map.setMany(
      range(2000, (i) => [i, i]),
      { ttl: 0.5 },
    );
    const { size } = map;
    await lapse();
    expect([size > 2, map.size, map.purgeExpired()]).toEqual([true, size, size - 2]);
    expect([map.size, map.purgeExpired(), map.stats().usedBytes]).toEqual([2, 0, usedBytes]);
  });

  test('long ttls do not overflow', async () => {
    const map = make();
    const ttls = [30 * DAY, 2 ** 31, 2 ** 32 + 1, 100 * 365 * DAY];
    for (const ttl of ttls) map.set(ttl, 1, { ttl });
    await lapse();
    expect(map.purgeExpired()).toBe(0);
    for (const ttl of ttls) expect(Math.abs(map.ttl(ttl) - ttl)).toBeLessThan(MINUTE);
  });

  test('the default ttl belongs to the object; open() and from() inherit one', () => {
    const name = uniqueName();
    const first = make({ name, ttl: HOUR });
    const second = make({ name, ttl: 5 * MINUTE });
    const all = [first, second, make({ name }), Class.open(name), Class.from(second.handle)];
    const left = all.map((map) => minutesLeft(track(map).set('key', 1), 'key'));
    expect(left).toEqual([60, 5, Infinity, 60, 5]);
  });
});

test('an entry does not expire early', () => {
  const map = track(new SharedMap({ maxBytes: '16KB' }));
  const before = performance.now();
  map.set('key', 1, { ttl: 60 });
  while (map.has('key') && performance.now() - before < 10_000);
  // A coarse clock may lag by one tick of 10 ms.
  expect(performance.now() - before).toBeGreaterThanOrEqual(50);
  expect(map.has('key')).toBe(false);
});

test('a full map takes back the room of expired entries', async () => {
  const map = track(new SharedMap({ maxBytes: '64KB' }));
  const count = fillMap(map, 'x'.repeat(100), 'old');
  for (const key of [...map.keys()]) map.expire(key, 1);
  await lapse();
  expect(fillMap(map, 'x'.repeat(100), 'new')).toBeGreaterThanOrEqual(count * 0.95);
});

test('a cache counts expirations, and an expired entry as a miss', async () => {
  const cache = track(new SharedCache({ maxBytes: '64KB' }));
  cache.setMany(
    range(5, (i) => [i, i]),
    BRIEF,
  );
  await lapse();
  expect([cache.peek(0), cache.get(1)]).toEqual([undefined, undefined]);
  cache.purgeExpired();
  expect(cache.stats()).toMatchObject({
    expirations: 5,
    evictions: 0,
    hits: 0,
    misses: 1,
    size: 0,
  });
});

test('ttlJitter shortens each ttl by up to its fraction', () => {
  const name = uniqueName();
  const cache = track(
    new SharedCache({ name, maxBytes: '1MB', ttl: 100 * MINUTE, ttlJitter: 0.4 }),
  );
  for (const writer of [cache, SharedCache.open(name), SharedCache.from(cache.handle)].map(track)) {
    const left = range(300, (key) => minutesLeft(writer.set(key, 1), key));
    expect(Math.min(...left)).toBeGreaterThanOrEqual(60);
    expect(Math.min(...left)).toBeLessThan(70);
    expect(Math.max(...left)).toBeGreaterThan(90);
    expect(Math.max(...left)).toBeLessThanOrEqual(100);
  }
  expect(cache.set('lasting', 1, { ttl: Infinity }).ttl('lasting')).toBe(Infinity);
});

test.each(AGENT_KINDS)('a %s that starts later has the same clock', async (where) => {
  const map = track(new SharedMap({ name: uniqueName(), maxBytes: '16KB' }));
  map.set('brief', 1, BRIEF).set('timed', 1, { ttl: HOUR });
  await lapse();
  const before = map.ttl('timed');
  const [brief, left] = await run(
    where,
    ({ shmkit }, name) => ['brief', 'timed'].map((key) => shmkit.SharedMap.open(name).ttl(key)),
    map.name,
  );
  expect(brief).toBeUndefined();
  expect(left).toBeLessThanOrEqual(before);
  expect(left).toBeGreaterThanOrEqual(map.ttl('timed'));
});

testIf(process.platform === 'linux' && succeeds('cc', '--version'))(
  'stepping the wall clock moves no deadline',
  async () => {
    const library = path.join(scratchDirectory(), 'stepped-clock.so');
    const source = path.join(__dirname, '../support/stepped_clock.c');
    execFileSync('cc', ['-shared', '-fPIC', '-o', library, source]);
    const seen = await run({ env: { LD_PRELOAD: library } }, ({ shmkit }) => {
      const day = 86_400_000;
      const map = new shmkit.SharedMap({ maxBytes: '16KB' }).set('key', 1, { ttl: 30 * day });
      const limiter = new shmkit.RateLimiter({ limit: 1, window: 30 * day, maxKeys: 8 });
      limiter.consume('key');
      const start = Date.now();
      return [40, -40].map((days) => {
        process.env.STEP_CLOCK_SECONDS = String(days * 86_400);
        const spans = [Date.now() - start, map.ttl('key'), limiter.consume('key').retryAfter];
        return spans.map((ms) => Math.round(ms / day));
      });
    });
    expect(seen).toEqual([
      [40, 30, 30],
      [-40, 30, 30],
    ]);
  },
);

test('a full cache makes room from expired entries before older live ones', async () => {
  const cache = track(new SharedCache({ maxBytes: '1MB', max: 400, policy: 'lru' }));
  for (const i of range(100)) cache.set(`old ${i}`, i);
  for (const i of range(300)) cache.set(`brief ${i}`, i, { ttl: 1 });
  await sleep(10);
  for (const i of range(100)) cache.set(`new ${i}`, i);
  // Each search for expired entries is short, so a few may come up empty.
  expect(range(100).filter((i) => cache.has(`old ${i}`)).length).toBeGreaterThan(85);
});
