// Each lane slides a window over its keys, adding at one end and deleting at the other. Whatever a
// kill leaves half done, no key inside either window may be denied.
const assert = require('node:assert/strict');
const { PairRun } = require('../pair-run');

const WINDOW = 500;
const keyOf = (lane, count) => 2 * count + lane;

module.exports = {
  Run: PairRun,
  holds: 'never',
  kind: 'CountingBloomFilter',
  options: { capacity: 10 * WINDOW },
  step(filter, lane, count) {
    filter.add(keyOf(lane, count));
    if (count >= WINDOW) assert(filter.delete(keyOf(lane, count - WINDOW)), 'A key is denied');
    return 1;
  },
  inspect(filter) {
    filter.add('visitor');
    assert(filter.delete('visitor'), 'A key is denied');
  },
  takeOver(filter, lanes) {
    return lanes.map(({ least, most }, lane) => {
      for (let count = Math.max(0, most - WINDOW); count < least; count++) {
        assert(filter.has(keyOf(lane, count)), `Key ${count} of lane ${lane} is denied`);
      }
      // An add that may have been cut short is safe to repeat. A delete is not.
      if (most > least) filter.add(keyOf(lane, least));
      return most;
    });
  },
};
