const { lockScenario } = require('../lock-scenario');

module.exports = lockScenario({
  kind: 'Mutex',
  sharers: 1,
  sides: (lock) => [{ lock, exclusive: true }],
});
