// Each lane adds keys in order. Every add that has returned must be there.
const assert = require('node:assert/strict');
const { range } = require('../../support/fill');
const { PairRun } = require('../pair-run');

const idsOf = (lane, from, count) => Float64Array.from(range(count, (i) => 2 * (from + i) + lane));

module.exports = {
  Run: PairRun,
  holds: 'never',
  kind: 'BloomFilter',
  options: { capacity: 1e7 },
  longestStride: 50,
  step(filter, lane, count, most) {
    filter.addMany(idsOf(lane, count, most));
    return most;
  },
  inspect(filter) {
    filter.add('resident');
    assert(filter.has('resident'), 'A key is denied');
  },
  takeOver(filter, lanes) {
    return lanes.map(({ least }, lane) => {
      const recent = Math.min(least, 20_000);
      assert.equal(filter.hasMany(idsOf(lane, least - recent, recent)).count(), recent);
      return least;
    });
  },
};
