// Lane 0 raises the flag and lane 1 lowers it, so their counts differ by its value.
const assert = require('node:assert/strict');
const { PairRun, possibleCounts } = require('../pair-run');

module.exports = {
  Run: PairRun,
  holds: 'never',
  kind: 'AtomicFlag',
  // On one core, each step takes a time slice.
  warmUp: 10,
  step: (flag, lane) => Number(flag.compareAndSet(lane === 1, lane === 0)),
  takeOver({ value }, lanes) {
    const counts = possibleCounts(lanes).find(([up, down]) => up - down === Number(value));
    assert(counts, `The flag is ${value}, with lanes at ${JSON.stringify(lanes)}`);
    return counts;
  },
};
