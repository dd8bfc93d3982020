const { sweepScenario } = require('../sweep-scenario');

const WRITES = [
  (bits, index) => bits.flip(index),
  (bits, index, value) => bits.set(index, value),
  (bits, index, value) => (value ? bits.testAndSet(index) : bits.clear(index)),
];

module.exports = sweepScenario({
  kind: 'BitSet',
  valueAfter: (sweeps) => sweeps % 2 === 1,
  write: (bits, index, value, sweeps) => WRITES[sweeps % WRITES.length](bits, index, value),
});
