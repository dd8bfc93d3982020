// Values of 13 bits, so that some straddle the halves of a cell, and most bits change each time.
const { sweepScenario } = require('../sweep-scenario');

module.exports = sweepScenario({
  kind: 'PackedArray',
  options: { bits: 13 },
  valueAfter: (sweeps) => (sweeps * 2731) % 2 ** 13,
  write: (array, index, value) => array.set(index, value),
});
