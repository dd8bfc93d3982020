// Two objects of one cache meet only in shared memory, as two processes do.
const { setTimeout: sleep } = require('node:timers/promises');
const { SharedCache, SingleFlight } = require('shmkit');
const { track } = require('../support/cleanup');
const { range } = require('../support/fill');
const { until } = require('../support/until');

function pair(options, Structure = SharedCache) {
  const first = track(new Structure({ maxBytes: '1MB', ...options }));
  return [first, track(Structure.from(first.handle))];
}

/** A loader that the test settles. */
function held() {
  const calls = [];
  const loader = (key, { signal }) =>
    new Promise((resolve, reject) => calls.push({ key, signal, resolve, reject }));
  return Object.assign(loader, { calls });
}

const failure = (promise) => promise.then(() => 'no failure').catch((error) => error);
const unused = () => Promise.reject(new Error('this loader must not run'));

describe.each([
  ['fetch', SharedCache],
  ['run', SingleFlight],
])('%s', (method, Structure) => {
  let here, there, load;
  beforeEach(() => {
    [here, there] = pair({}, Structure);
    load = held();
  });

  test('runs one loader, and gives each caller its own copy', async () => {
    const calls = [here, here, there, there].map((each) => each[method]('k', load));
    load.calls[0].resolve({ at: new Date(5) });
    const values = await Promise.all(calls);
    expect(values.map(({ at }) => at.getTime())).toEqual([5, 5, 5, 5]);
    expect(new Set(values).size).toBe(4);
    expect(load.calls.map(({ key, signal }) => [key, signal.aborted])).toEqual([['k', false]]);
  });

  test('tells keys apart as a map does', async () => {
    const keys = [1, '1', 1n, Buffer.from('1'), '\ud800', '\ud801'];
    const first = keys.map((key) => here[method](key, load));
    const second = keys.map((key) => there[method](key, unused));
    load.calls.forEach(({ resolve }, i) => resolve(i));
    expect(await Promise.all([...first, ...second])).toEqual([...range(6), ...range(6)]);
  });

  test('gives an error to all who wait, and not to the next caller', async () => {
    const error = Object.assign(new RangeError('é'.repeat(5000)), { code: 'E_DB', status: 503 });
    const calls = [here, there].map((each) => failure(each[method]('k', load)));
    load.calls[0].reject(error);
    expect(await calls[0]).toBe(error);
    expect(await here[method]('k', () => 1)).toBe(1);
    const message = expect.stringMatching(/^é{200,}\.\.\.$/);
    expect(await calls[1]).toMatchObject({
      name: 'RangeError',
      message,
      code: 'E_DB',
      status: 503,
    });
  });

  test('passes undefined on, and refuses what cannot be copied', async () => {
    const nothing = [here, there].map((each) => each[method]('k', load));
    load.calls[0].resolve(undefined);
    expect(await Promise.all(nothing)).toEqual([undefined, undefined]);
    const refused = [here, there].map((each) => failure(each[method]('k', load)));
    load.calls[1].resolve(() => {});
    for (const error of await Promise.all(refused)) expect(error.name).toBe('TypeError');
  });

  test('a value that is too large reaches its callers, and others load it in turn', async () => {
    const large = 'x'.repeat(600_000);
    const loader = jest.fn(async () => large);
    const values = await Promise.all([here, here, there].map((each) => each[method]('k', loader)));
    expect(values.map((value) => value === large)).toEqual([true, true, true]);
    expect(loader).toHaveBeenCalledTimes(2);
  });

  test('an abort or a timeout fails that caller alone', async () => {
    const controller = new AbortController();
    const aborted = failure(here[method]('k', load, { signal: controller.signal }));
    const late = failure(here[method]('k', load, { timeout: 60 }));
    const patient = there[method]('k', unused);
    controller.abort('enough');
    expect(await aborted).toBe('enough');
    expect((await late).code).toBe('ERR_SHMKIT_TIMEOUT');
    expect(load.calls[0].signal.aborted).toBe(false);
    load.calls[0].resolve(7);
    expect(await patient).toBe(7);
  });

  test("the loader's signal aborts when the last caller leaves, and the key is free", async () => {
    const controller = new AbortController();
    const owner = failure(here[method]('k', load, { timeout: 1 }));
    const follower = failure(there[method]('k', load, { signal: controller.signal }));
    await owner;
    controller.abort();
    await follower;
    await until(() => load.calls[0].signal.aborted);
    expect(await there[method]('k', () => 2)).toBe(2);
  });

  test('a slow key holds up no other', async () => {
    const owners = ['slow', 'quick'].map((key) => here[method](key, load));
    const [slow, quick] = ['slow', 'quick'].map((key) => there[method](key, unused));
    load.calls[1].resolve(2);
    expect(await quick).toBe(2);
    load.calls[0].resolve(1);
    expect(await Promise.all([slow, ...owners])).toEqual([1, 1, 2]);
  });

  test('more followers than have seats all get the error', async () => {
    const others = range(12, () => track(Structure.from(here.handle)));
    const calls = [here, ...others].map((each) => failure(each[method]('k', load)));
    await sleep(60);
    load.calls[0].reject('down');
    expect(await Promise.all(calls)).toEqual(range(13, () => 'down'));
  });

  test('closing fails its callers, and a follower takes over', async () => {
    const owner = failure(here[method]('k', load));
    const follower = there[method]('k', () => 'second');
    here.close();
    load.calls[0].resolve('first');
    expect((await owner).code).toBe('ERR_SHMKIT_CLOSED');
    expect(load.calls[0].signal.aborted).toBe(true);
    expect(await follower).toBe('second');
    expect((await failure(here[method]('k', load))).code).toBe('ERR_SHMKIT_CLOSED');
  });

  test('bad arguments reject, and load nothing', async () => {
    const cases = [
      [[{}, load], /key must/],
      [['k', 5], /must be a function/],
      [['k', load, { tll: 1 }], /unknown option/],
      [['k', load, { timeout: -1 }], /timeout must/],
      [['k', load, { timeout: 0 }], /waited 0 ms/],
      [['k', load, { signal: {} }], /signal must/],
      [['k', load, { ttl: 0 }], /ttl/],
      [['k', load, { staleWhileRevalidate: '1' }], /staleWhileRevalidate/],
      [['k', load, { signal: AbortSignal.abort(new Error('early')) }], /early/],
    ];
    for (const [args, text] of cases) await expect(here[method](...args)).rejects.toThrow(text);
    expect(load.calls).toEqual([]);
  });
});

test('SingleFlight keeps no result', async () => {
  const [here, there] = pair({}, SingleFlight);
  await Promise.all([here.run('k', async () => 1), there.run('k', unused)]);
  expect([await there.run('k', () => 2), await here.run('k', () => 3)]).toEqual([2, 3]);
});

test('a loaded value is cached with its ttl, and counted', async () => {
  const [cache] = pair({ ttl: 50_000 });
  await cache.fetch('a', () => 1);
  await cache.fetch('b', () => 2, { ttl: Infinity });
  expect(await cache.fetch('a', unused)).toBe(1);
  expect([Math.ceil(cache.ttl('a') / 50_000), cache.ttl('b')]).toEqual([1, Infinity]);
  expect(cache.stats()).toMatchObject({ hits: 1, misses: 2, size: 2 });
});

test('a load is no entry, and outlasts eviction', async () => {
  const [here, there] = pair({ maxBytes: '16KB' });
  const load = held();
  const first = here.fetch('k', load);
  expect([here.size, [...here.keys()], here.has('k')]).toEqual([0, [], false]);
  for (const key of range(2000)) there.set(key, 'x'.repeat(100));
  const second = there.fetch('k', unused);
  load.calls[0].resolve(1);
  expect([await first, await second, there.get('k')]).toEqual([1, 1, 1]);
});

describe.each([
  ['set', (cache) => cache.set('k', 'new'), 'new'],
  ['setMany', (cache) => cache.setMany([['k', 'new']]), 'new'],
  ['delete', (cache) => cache.delete('k'), undefined],
  ['take', (cache) => cache.take('k'), undefined],
  ['clear', (cache) => cache.clear(), undefined],
])('%s wins over', (_, write, expected) => {
  test.each([
    ['a load', 0, false],
    ['a refresh', 0, true],
    ['a load that found no slot', 8, false],
  ])('%s', async (_, crowd, isRefresh) => {
    const [here, there] = pair({ maxBytes: '16KB' });
    const load = held();
    if (isRefresh) here.set('k', 'old', { ttl: 50_000 });
    const calls = [...range(crowd), 'k'].map((key) =>
      here.fetch(key, load, { staleWhileRevalidate: 60_000 }),
    );
    write(there);
    for (const { resolve } of load.calls) resolve('old');
    expect(await calls.at(-1)).toBe('old');
    await sleep(0);
    expect([load.calls.length, here.get('k')]).toEqual([crowd + 1, expected]);
  });
});

test('a fetch after a delete does not join the load before it', async () => {
  const [cache] = pair();
  const load = held();
  const before = cache.fetch('k', load);
  cache.delete('k');
  const after = cache.fetch('k', load);
  load.calls[0].resolve('old');
  load.calls[1].resolve('new');
  expect([await before, await after, cache.get('k')]).toEqual(['old', 'new', 'new']);
});

test('loads beyond the slots run at once, once for each object, and are cached', async () => {
  const [cache] = pair({ maxBytes: '16KB' });
  const load = held();
  const calls = range(100, (i) => cache.fetch(i % 50, load));
  expect(load.calls).toHaveLength(50);
  for (const { key, resolve } of load.calls) resolve(key);
  expect(await Promise.all(calls)).toEqual(range(100, (i) => i % 50));
  expect(cache.size).toBe(50);
});

test('a refresh that hangs lets go of the key once the entry has expired', async () => {
  const [here, there] = pair();
  const load = held();
  while (load.calls.length === 0) {
    here.set('k', 'old', { ttl: 50 });
    await here.fetch('k', load, { staleWhileRevalidate: 50, timeout: 0 }).catch(() => {});
  }
  await until(() => load.calls[0].signal.aborted && !here.has('k'));
  expect(await there.fetch('k', () => 'new')).toBe('new');
});

test('a stale entry is served during one refresh, and after one that fails', async () => {
  const [here, there] = pair();
  const load = held();
  const options = { ttl: 100_000, staleWhileRevalidate: 50_000 };
  const fetchAll = () => Promise.all([here, there, here].map((c) => c.fetch('k', load, options)));
  await here.fetch('k', () => 'old', { ...options, ttl: 1 });
  await sleep(5);
  expect(await fetchAll()).toEqual(['old', 'old', 'old']);
  load.calls[0].reject(new Error('down'));
  await sleep(0);
  expect(await fetchAll()).toEqual(['old', 'old', 'old']);
  load.calls[1].resolve('new');
  await sleep(0);
  expect(await fetchAll()).toEqual(['new', 'new', 'new']);
  expect(load.calls).toHaveLength(2);
  expect(here.ttl('k')).toBeGreaterThan(100_000);
});
