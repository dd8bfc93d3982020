const { Counter } = require('shmkit');
const { runTogether, startTogether } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');

const MAX = Number.MAX_SAFE_INTEGER;

describe('in one thread', () => {
  let counter;
  beforeEach(() => (counter = track(new Counter())));

  test('adds one by default, and any safe integer', () => {
    counter.add();
    for (const n of [2 ** 31, 2 ** 32, 2 ** 40, -7, 0]) counter.add(n);
    expect(counter.value).toBe(2 ** 31 + 2 ** 32 + 2 ** 40 - 6);
    expect(counter.bigValue).toBe(BigInt(counter.value));
  });

  test('carries past 32 bits in both directions', () => {
    const seen = [2 ** 32 - 1, 1, -1, -(2 ** 32), -(2 ** 31)].map((n) => {
      counter.add(n);
      return counter.value;
    });
    expect(seen).toEqual([2 ** 32 - 1, 2 ** 32, 2 ** 32 - 1, -1, -(2 ** 31) - 1]);
  });

  test('drain returns the total and resets it', () => {
    counter.add(5);
    expect([counter.drain(), counter.value, counter.drain()]).toEqual([5, 0, 0]);
    counter.add(-2);
    expect([counter.value, counter.bigValue, counter.drain()]).toEqual([-2, -2n, -2]);
  });

  test.each([1, -1])('past %i * 2^53 only bigValue answers, and nothing is lost', (sign) => {
    counter.add(sign * MAX);
    expect(counter.value).toBe(sign * MAX);
    counter.add(sign * 2);
    expect(() => counter.value).toFailWith('RangeError', 'bigValue');
    expect(() => counter.drain()).toFailWith('RangeError');
    expect(counter.bigValue).toBe(BigInt(sign) * (BigInt(MAX) + 2n));
    counter.add(sign * -3);
    expect(counter.value).toBe(sign * (MAX - 1));
  });

  test('never wraps silently', () => {
    let total = 0n;
    for (let i = 0; i < 3000; i++) {
      try {
        counter.add(MAX);
        total += BigInt(MAX);
      } catch (error) {
        expect(error.name).toBe('RangeError');
      }
    }
    expect(counter.bigValue).toBe(total);
  });

  test('refuses what is not a safe integer', () => {
    for (const n of [0.5, NaN, Infinity, 2 ** 53]) {
      expect(() => counter.add(n)).toFailWith('RangeError', `${n}`);
    }
    for (const n of ['1', 1n, null, {}]) expect(() => counter.add(n)).toFailWith('TypeError');
    expect(counter.value).toBe(0);
  });
});

describe.each(AGENT_KINDS)('with a %s for each worker', (where) => {
  test('concurrent drains lose no add and count none twice', async () => {
    const counter = track(new Counter({ name: uniqueName() }));
    const tallies = await runTogether(
      where,
      3,
      async ({ shmkit, barrier }, index, handle) => {
        const counter = shmkit.Counter.from(handle);
        await barrier();
        const tally = { added: 0, drained: 0, least: 0 };
        for (let i = 0; i < 150_000; i++) {
          // The large step carries between the halves of a 64-bit word.
          const n = i % 3 === 0 ? 2 ** 31 + index : 1;
          counter.add(n);
          tally.added += n;
          if (i % 16 > 0) continue;
          const drained = counter.drain();
          tally.drained += drained;
          tally.least = Math.min(tally.least, drained, counter.value);
        }
        return tally;
      },
      counter.handle,
    );
    const sum = (field) => tallies.reduce((total, tally) => total + tally[field], 0);
    expect(sum('drained') + counter.value).toBe(sum('added'));
    expect(sum('least')).toBe(0);
  });

  test('the total never drops, and counts from killed workers stay', async () => {
    const counter = track(new Counter({ name: uniqueName() }));
    let total = 0;
    // The second pair takes over the slots of the first.
    for (let round = 0; round < 2; round++) {
      const workers = await startTogether(
        where,
        2,
        async ({ shmkit, barrier, send }, index, handle) => {
          const counter = shmkit.Counter.from(handle);
          await barrier();
          for (let i = 0; i < 1000; i++) counter.add(1001);
          send('counted');
          for (;;) counter.add(1001);
        },
        counter.handle,
      );
      await Promise.all(workers.map((worker) => worker.receive()));
      const whileAlive = counter.value;
      await Promise.all(workers.map((worker) => worker.kill()));
      expect(whileAlive).toBeGreaterThanOrEqual(total + 2000 * 1001);
      total = counter.value;
      expect(total).toBeGreaterThanOrEqual(whileAlive);
      expect(total % 1001).toBe(0);
    }
  });
});
