const { sealedScenario } = require('../sealed-scenario');

const LENGTH = 100_000;

module.exports = sealedScenario({
  kind: 'FrozenArray',
  create: (shmkit, name) => shmkit.FrozenArray.of(new Int32Array(LENGTH).fill(7), { name }),
  isWhole: (array) => array.get(LENGTH - 1) === 7 && array.get(0) === 7,
});
