// Every add that returned stays counted, though the dead's stripes pass to those who come next.
const { PairRun, countsFor } = require('../pair-run');

module.exports = {
  Run: PairRun,
  holds: 'never',
  kind: 'Counter',
  longestStride: 1000,
  step(counter, lane, count, most) {
    counter.add(most);
    return most;
  },
  takeOver(counter, lanes) {
    const counts = countsFor(counter.value, lanes);
    counter.add(counter.drain());
    return counts;
  },
};
