// Both lanes add to one element, by the compare-and-swap loop that a float needs. None is lost.
const { PairRun, countsFor } = require('../pair-run');

module.exports = {
  Run: PairRun,
  holds: 'never',
  kind: 'AtomicArray',
  options: { type: 'float64', length: 1 },
  longestStride: 1000,
  warmUp: 5000,
  step(array, lane, count, most) {
    array.add(0, most);
    return most;
  },
  takeOver: (array, lanes) => countsFor(array.get(0), lanes),
};
