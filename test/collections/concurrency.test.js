// What other workers may see of an operation on many entries.
const { SharedCache, SharedMap } = require('shmkit');
const { runTogether, start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');
const { range } = require('../support/fill');
const { stampedValue, stampOf } = require('../support/stamped');

describe.each(AGENT_KINDS)('with a %s for each worker', (where) => {
  test('an iteration yields each lasting entry once and whole', async () => {
    const map = track(new SharedMap({ name: uniqueName(), maxBytes: '4MB', shards: 3 }));
    const lasting = range(500);
    for (const key of lasting) map.set(key, stampedValue(key, 1));
    const writer = start(
      where,
      ({ shmkit, send }, name) => {
        const { stampedValue } = require('./support/stamped');
        const map = shmkit.SharedMap.open(name);
        send('writing');
        for (let stamp = 2; ; stamp++) {
          // The passing keys swell to 2,000 and ebb to none, over and over.
          const passing = `passing${stamp % 2000}`;
          if (stamp % 4000 < 2000) map.set(passing, stampedValue(passing, stamp));
          else map.delete(passing);
          map.set(stamp % 500, stampedValue(stamp % 500, stamp));
        }
      },
      map.name,
    );
    await writer.receive();
    for (let disturbed = 0; disturbed < 15;) {
      const before = stampOf(0, map.get(0));
      const seen = [];
      for (const [key, value] of map) {
        stampOf(key, value);
        if (typeof key === 'number') seen.push(key);
      }
      expect(seen.sort((a, b) => a - b).join()).toBe(lasting.join());
      if (stampOf(0, map.get(0)) !== before) disturbed++;
      await new Promise(setImmediate);
    }
    await writer.kill();
  });

  test('a setMany is seen whole across shards', async () => {
    const map = track(new SharedMap({ name: uniqueName(), maxBytes: '1MB', shards: 8 }));
    map.setMany(range(16, (key) => [key, 0]));
    const backwards = await runTogether(
      where,
      2,
      async ({ shmkit, barrier }, index, name) => {
        const map = shmkit.SharedMap.open(name);
        const last = 5000;
        let backwards = 0;
        await barrier();
        for (let round = 1; index === 0 && round <= last; round++) {
          map.setMany(Array.from({ length: 16 }, (_, key) => [key, round]));
        }
        // Once any key shows a round, no key may show an earlier one.
        for (let key = 0, newest = 0; newest < last; key = (key + 7) % 16) {
          const round = map.get(key);
          if (round < newest) backwards++;
          newest = Math.max(newest, round);
        }
        return backwards;
      },
      map.name,
    );
    expect(backwards).toEqual([0, 0]);
  });

  test('a small cache under racing writers stays whole, bounded and exactly counted', async () => {
    const options = { name: uniqueName(), maxBytes: '256KB', shards: 4, max: 50 };
    const cache = track(new SharedCache(options));
    const hits = await runTogether(
      where,
      3,
      async ({ shmkit, barrier }, index, options) => {
        const { stampedValue, stampOf } = require('./support/stamped');
        const random = new (require('./support/random').Random)(index);
        const cache = new shmkit.SharedCache(options);
        let hits = 0;
        await barrier();
        for (let stamp = 0; stamp < 20_000; stamp++) {
          const key = random.below(100);
          const value = cache.get(key);
          if (value === undefined) cache.set(key, stampedValue(key, stamp));
          else if (stampOf(key, value) >= 0) hits++;
        }
        return hits;
      },
      options,
    );
    const total = hits.reduce((a, b) => a + b);
    expect(cache.stats()).toMatchObject({ hits: total, misses: 60_000 - total });
    expect([...cache.keys()]).toHaveLength(cache.size);
    expect(cache.size).toBeLessThanOrEqual(50);
  });
});
