'use strict';

const { ownCopy } = require('../../out/bench/harness/own-copy');
const { race, raceLatency } = require('../../out/bench/harness/race');
const { textTable } = require('../../out/bench/harness/report');
const {
  amount,
  difference,
  rate,
  sizeRatio,
  slowdown,
  speedup,
} = require('../../out/bench/harness/row');
const { quantile, summarize } = require('../../out/bench/harness/statistics');

describe('statistics', () => {
  test('quantiles sort by value and interpolate', () => {
    expect(quantile([100, 9, 20], 0.5)).toBe(20);
    expect(quantile([4, 1, 3, 2], 0.5)).toBe(2.5);
    expect(quantile([...Array(101).keys()], 0.99)).toBe(99);
    expect(quantile([7], 0.99)).toBe(7);
    expect(() => quantile([], 0.5)).toThrow('at least one sample');
  });

  test('an outlier moves neither the median nor the spread', () => {
    expect(summarize([10, 9, 5000, 11, 8])).toEqual({ value: 10, spread: 0.1 });
  });
});

describe('rows', () => {
  const ours = { value: 100 };
  const peer = { name: 'peer', value: 300 };

  test.each([
    [speedup('a', ours, peer, 3), 3, true],
    [speedup('a', ours, peer, 3.01), 3, false],
    [speedup('a', ours, peer), 3, undefined],
    [slowdown('a', { value: 1500 }, peer, 5), 5, true],
    [slowdown('a', { value: 1800 }, peer, 5), 6, false],
    [rate('a', ours, peer, 3), 3, true],
    [sizeRatio('a', 'bytes', 600, peer, 1.1), 2, false],
    [difference('a', 'ms', { value: 315 }, peer, { under: 15 }), 15, false],
    [difference('a', '%', ours, peer, { atLeast: 0 }), -200, false],
    [amount('a', 'bytes', 48, { atMost: 48 }), 48, true],
  ])('row %# is held to its target', (row, result, met) => {
    expect([row.result, row.met]).toEqual([result, met]);
  });

  test('a line has both figures, the ratio, the target and the verdict', () => {
    const lines = textTable([speedup('get', ours, peer, 10), { what: 'far', skipped: 'absent' }]);
    expect(lines).toMatch(/get +100 ns +peer +300 ns +3\.00x as fast +≥ 10x +missed/);
    expect(lines).toMatch(/far +skipped: absent/);
  });

  test('a rate shows requests a second', () => {
    const lines = textTable([rate('serve', { value: 50_000 }, { name: 'peer', value: 25_000 })]);
    expect(lines).toMatch(/serve +20,000 req\/s +peer +40,000 req\/s +0\.50x as fast/);
  });
});

describe('a race', () => {
  const options = { quick: true, batch: 100 };
  const honest = (name) => ({ name, run: (from, to) => from + to, contents: () => ['a', 'b'] });

  test('scores contestants in order, and has them take turns', async () => {
    const turns = [];
    const contestant = (name) => ({
      name,
      async run(from) {
        if (turns.at(-1) !== name) turns.push(name);
        return from;
      },
    });
    const scores = await race(['a', 'b', 'c'].map(contestant), options);
    expect(scores.map(({ name }) => name)).toEqual(['a', 'b', 'c']);
    for (const { value } of scores) expect(value).toBeGreaterThan(0);
    expect(turns.join('')).toBe('abc' + 'abc' + 'bca');
  });

  test.each([race, raceLatency].map((run) => [run.name, run]))(
    '%s fails on a wrong checksum, in any batch',
    async (_, run) => {
      const rest = run === race ? [options] : [0.99, options];
      for (const wrongAt of [0, 10]) {
        const liar = { ...honest('liar'), run: (from, to) => (from === wrongAt ? -1 : from + to) };
        await expect(run([honest('fair'), liar], ...rest)).rejects.toThrow(
          `batch at operation ${wrongAt}: fair gave ${2 * wrongAt + 10}, liar gave -1`,
        );
      }
    },
  );

  test('fails on different contents', async () => {
    const liar = { ...honest('liar'), contents: () => ['a', 'c'] };
    await expect(race([honest('fair'), liar], options)).rejects.toThrow('differ for the contents');
  });

  test('a copy of a loop does the same, and shares no scope', () => {
    const outside = 1;
    expect(ownCopy((a, b) => a + b)(2, 3)).toBe(5);
    expect(ownCopy(() => outside)).toThrow('outside is not defined');
  });
});
