const shmkit = require('shmkit');
const { runTogether } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');

const where = AGENT_KINDS.at(-1);
const named = (kind, options) => track(new shmkit[kind]({ ...options, name: uniqueName() }));

test('racing adds lose no bit', async () => {
  // Filters of one block, so that the two sides always want the same words. They wait
  // for each other before each filter, unless the machine is too busy to run both.
  const filters = Array.from({ length: 300 }, () => named('BloomFilter', { capacity: 24 }));
  const front = named('AtomicArray', { type: 'int32', length: 1 });
  const handles = [front, ...filters].map((x) => x.handle);
  const work = async ({ shmkit, barrier }, side, handles) => {
    const [front, ...filters] = handles.map((handle) => shmkit[handle.kind].from(handle));
    const ids = Int32Array.from({ length: 32 }, (_, i) => 2 * i + side);
    await barrier();
    const patience = Date.now() + 500;
    filters.forEach((filter, i) => {
      front.add(0, 1);
      for (let n = 1; front.get(0) < 2 * (i + 1) && (n % 256 || Date.now() < patience); n++);
      filter.addMany(ids);
    });
  };
  await runTogether(where, 2, work, handles);
  const all = Int32Array.from({ length: 64 }, (_, i) => i);
  expect(filters.filter((filter) => filter.hasMany(all).count() < 64)).toHaveLength(0);
});

test('racing adds and deletes deny no other key, and leave no count behind', async () => {
  const filter = named('CountingBloomFilter', { capacity: 24 });
  filter.addMany(['a', 'b', 'c']);
  const before = filter.toBytes();
  const work = async ({ shmkit, barrier }, side, handle) => {
    const filter = shmkit.CountingBloomFilter.from(handle);
    await barrier();
    let denied = 0;
    // By the clock, so that the two overlap even if one starts late.
    const end = Date.now() + 250;
    for (let key = side; Date.now() < end; key += 2) {
      filter.add(key);
      if (!filter.has('abc'[key % 3]) || !filter.delete(key)) denied++;
    }
    return denied;
  };
  expect(await runTogether(where, 2, work, filter.handle)).toEqual([0, 0]);
  expect(Buffer.compare(filter.toBytes(), before)).toBe(0);
});
