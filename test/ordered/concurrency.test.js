const { PriorityQueue, SortedMap, SortedSet } = require('shmkit');
const { runTogether, start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');
const { range } = require('../support/fill');

const make = (Structure, maxBytes) => track(new Structure({ name: uniqueName(), maxBytes }));
const sorted = (numbers) => numbers.sort((a, b) => a - b).join();

describe.each(AGENT_KINDS)('with a %s for each worker', (where) => {
  test('a sorted set loses no increment, and pops each member once', async () => {
    const set = make(SortedSet, '1MB');
    const popped = await runTogether(
      where,
      2,
      async ({ shmkit, barrier }, index, name) => {
        const set = shmkit.SortedSet.open(name);
        const popped = [];
        await barrier();
        for (let i = 0; i < 5000; i++) {
          set.increment(`player ${i % 100}`);
          set.add(`${2 * i + index}`, -1 - (i % 7));
          popped.push(Number(set.popMin().member));
        }
        return popped;
      },
      set.name,
    );
    expect(sorted(popped.flat())).toBe(range(10_000).join());
    const players = range(100, (i) => `player ${i}`).sort();
    expect([...set]).toEqual(players.map((member) => ({ member, score: 100 })));
    expect(players.map((member) => set.rank(member))).toEqual(range(100));
  });

  test('a sorted map loses no update, and a walk among writers misses no lasting key', async () => {
    const map = make(SortedMap, '2MB').setMany(range(600, (key) => [key, key]));
    const claims = await runTogether(
      where,
      2,
      async ({ shmkit, barrier }, index, name) => {
        const assert = require('node:assert');
        const map = shmkit.SortedMap.open(name);
        let claims = 0;
        await barrier();
        for (let i = 0; i < 6000; i++) {
          map.update('total', (total = 0) => total + 1);
          if (map.setIfAbsent(`claim ${i}`, index)) claims++;
          const passing = ((i * 7) % 600) + (index + 1) / 4;
          if (!map.delete(passing)) map.set(passing, i);
          if (i % 300 !== 0) continue;
          const keys = Array.from(map.range({ lt: '' }), ([key]) => key);
          assert(keys.every((key, at) => at === 0 || key > keys[at - 1]));
          assert.equal(keys.filter(Number.isInteger).length, 600);
        }
        return claims;
      },
      map.name,
    );
    expect([map.get('total'), claims[0] + claims[1], map.size]).toEqual([12_000, 6000, 6601]);
  });

  test('nobody sees a part of a setMany, or any of one that is refused', async () => {
    const map = make(SortedMap, '64KB').setMany(range(8, (key) => [key, 0]));
    await runTogether(
      where,
      2,
      async ({ shmkit, barrier }, index, name) => {
        const assert = require('node:assert');
        const map = shmkit.SortedMap.open(name);
        const batchOf = (length, value) => Array.from({ length }, (_, key) => [key, value]);
        const tooMuch = batchOf(12, 'x'.repeat(7000));
        await barrier();
        for (let i = 0; i < 2000; i++) {
          map.setMany(batchOf(8, 2 * i + index));
          if (i % 10 === 0) assert.throws(() => map.setMany(tooMuch), { code: 'ERR_SHMKIT_FULL' });
          // So few are read at one instant.
          const seen = [...map.range({ limit: 9 })];
          assert.deepEqual(seen, batchOf(8, Number(seen[0][1])));
        }
      },
      map.name,
    );
    expect(map.size).toBe(8);
  });

  test('a priority queue hands no value to two who poll at once', async () => {
    const queue = make(PriorityQueue, '64KB');
    const polled = await runTogether(
      where,
      2,
      async ({ shmkit, barrier }, index, name) => {
        const queue = shmkit.PriorityQueue.open(name);
        await barrier();
        return Array.from({ length: 15_000 }, (_, i) => {
          queue.push(2 * i + index, i % 5);
          return queue.poll();
        });
      },
      queue.name,
    );
    expect(sorted(polled.flat()) === range(30_000).join()).toBe(true);
  });

  test('a priority queue wakes its takers, and delivers each value once and in turn', async () => {
    const queue = make(PriorityQueue, '1MB');
    const consume = async ({ shmkit, send }, name, method) => {
      const queue = shmkit.PriorityQueue.open(name);
      const taken = [];
      send('waiting');
      for (let value; (value = await queue[method]()) !== 'stop';) taken.push(value);
      return taken;
    };
    const consumers = ['take', 'takeSync'].map((method) =>
      start(where, consume, queue.name, method),
    );
    await Promise.all(consumers.map((consumer) => consumer.receive()));
    for (let value = 0; value < 4000; value++) queue.push(value, value % 3);
    consumers.forEach(() => queue.push('stop', Infinity));
    const taken = await Promise.all(consumers.map((consumer) => consumer.result()));
    expect(sorted(taken.flat())).toBe(range(4000).join());
    for (const values of taken) {
      for (const priority of range(3)) {
        const equals = values.filter((value) => value % 3 === priority);
        expect(equals.join()).toBe(sorted(equals));
      }
    }
  });
});
