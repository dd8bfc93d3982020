const { lockScenario } = require('../lock-scenario');

module.exports = lockScenario({
  kind: 'Semaphore',
  options: { permits: 2 },
  sharers: 2,
  sides: (lock) => [{ lock, exclusive: false }],
});
