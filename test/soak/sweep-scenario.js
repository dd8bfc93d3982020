// What the scenarios on an array have in common. The lanes own every other element, so they share
// words, and each sweeps over its own again and again. A write is whole, and disturbs no neighbour.
const assert = require('node:assert/strict');
const { range } = require('../support/fill');
const { PairRun } = require('./pair-run');

const OWN = 50;

/** `valueAfter(sweeps)` is what an element holds after that many; `write` must leave it there. */
function sweepScenario({ kind, options, valueAfter, write }) {
  const expected = (count) =>
    range(OWN, (i) => valueAfter(Math.floor((count + OWN - 1 - i) / OWN)));
  return {
    Run: PairRun,
    holds: 'never',
    kind,
    options: { ...options, length: 2 * OWN },
    warmUp: 5000,
    step(array, lane, count) {
      const [index, sweeps] = [2 * (count % OWN) + lane, Math.floor(count / OWN)];
      assert.equal(array.get(index), valueAfter(sweeps), `Element ${index} was disturbed`);
      write(array, index, valueAfter(sweeps + 1), sweeps);
      return 1;
    },
    takeOver: (array, lanes) =>
      lanes.map(({ least, most }, lane) => {
        const found = range(OWN, (i) => array.get(2 * i + lane));
        const count = String(found) === String(expected(least)) ? least : most;
        assert.deepEqual(found, expected(count));
        return count;
      }),
  };
}

module.exports = { sweepScenario };
