const { setTimeout: sleep } = require('node:timers/promises');
const { Counter, SharedCache, SingleFlight } = require('shmkit');
const { run, runTogether, start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, isNative, uniqueName } = require('../support/environment');

const WIDEST = isNative ? 'process' : 'thread';
const make = () => track(new SharedCache({ name: uniqueName(), maxBytes: '1MB' }));

test('1,000 calls from four workers share one value, one error and one run', async () => {
  const names = [
    make(),
    track(new SingleFlight({ name: uniqueName() })),
    track(new Counter({ name: uniqueName() })),
    track(new Counter({ name: uniqueName() })),
  ].map(({ name }) => name);
  const seen = await runTogether(
    WIDEST,
    4,
    async ({ shmkit, barrier }, _, names) => {
      const cache = shmkit.SharedCache.open(names[0]);
      const flight = shmkit.SingleFlight.open(names[1]);
      const [arrived, loads] = names.slice(2).map((name) => shmkit.Counter.open(name));
      const loader = async (key) => {
        loads.add();
        while (arrived.value < 4) await require('node:timers/promises').setTimeout(5);
        if (key === 'bad') throw Object.assign(new Error('down'), { code: 'E_DB' });
        return key;
      };
      await barrier();
      const calls = Array.from({ length: 250 }, () => [
        cache.fetch('good', loader),
        cache.fetch('bad', loader).catch(({ code, message }) => `${code} ${message}`),
        flight.run('once', loader),
      ]);
      arrived.add();
      return [...new Set(await Promise.all(calls.flat()))].join();
    },
    names,
  );
  expect(seen).toEqual(Array(4).fill('good,E_DB down,once'));
  expect(track(Counter.open(names[3])).value).toBe(3);
  expect([...track(SharedCache.open(names[0])).keys()]).toEqual(['good']);
});

test.each(AGENT_KINDS)('a killed %s neither holds its load nor wants another', async (where) => {
  const cache = make();
  const controller = new AbortController();
  let loaderSignal;
  const hang = (_, { signal }) => new Promise(() => (loaderSignal = signal));
  const abandoned = cache.fetch('mine', hang, { signal: controller.signal }).catch(() => {});
  const agent = start(
    where,
    async ({ shmkit, send, receive }, name) => {
      const cache = shmkit.SharedCache.open(name);
      for (const key of ['mine', 'theirs']) cache.fetch(key, () => new Promise(() => {}));
      send('loading');
      await receive();
    },
    cache.name,
  );
  await agent.receive();
  const loader = jest.fn(async () => 'taken over');
  const waiters = [cache, track(SharedCache.open(cache.name))].map((c) =>
    c.fetch('theirs', loader),
  );
  controller.abort();
  await abandoned;
  await sleep(120);
  expect([loader.mock.calls.length, loaderSignal.aborted]).toEqual([0, false]);
  await agent.kill();
  const killedAt = performance.now();
  expect(await Promise.all(waiters)).toEqual(['taken over', 'taken over']);
  expect(performance.now() - killedAt).toBeLessThan(1000);
  expect([loader.mock.calls.length, cache.stats().recoveries]).toEqual([1, 1]);
  while (!loaderSignal.aborted) await sleep(10);
});

test('a value loaded before a delete is never read after it', async () => {
  const cache = make();
  const source = track(new Counter({ name: uniqueName() }));
  const [stale, loads] = await runTogether(
    WIDEST,
    2,
    async ({ shmkit, barrier }, index, name, sourceName) => {
      const cache = shmkit.SharedCache.open(name);
      const source = shmkit.Counter.open(sourceName);
      let count = 0;
      await barrier();
      if (index === 1) {
        while (count < 2000) await cache.fetch('k', async () => (count++, source.value));
        cache.set('done', true);
      }
      while (index === 0 && !cache.has('done')) {
        source.add();
        cache.delete('k');
        for (let look = 0; look < 20; look++) if (cache.peek('k') < source.value) count++;
      }
      return count;
    },
    cache.name,
    source.name,
  );
  expect([stale, loads]).toEqual([0, 2000]);
});

test('a failed refresh is no unhandled rejection', async () => {
  const seen = await run('thread', async ({ shmkit }) => {
    const seen = [];
    process.on('unhandledRejection', (error) => seen.push(`${error}`));
    const cache = new shmkit.SharedCache({ maxBytes: '16KB', ttl: 50_000 }).set('k', 'old');
    for (const loader of [() => Promise.reject(new Error('down')), () => JSON.parse('{')]) {
      seen.push(await cache.fetch('k', loader, { staleWhileRevalidate: 60_000 }));
      await require('node:timers/promises').setTimeout(5);
    }
    return seen;
  });
  expect(seen).toEqual(['old', 'old']);
});
