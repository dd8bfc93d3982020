const { lockScenario } = require('../lock-scenario');

module.exports = lockScenario({
  kind: 'RwLock',
  sharers: 3,
  sides: ({ read, write }) => [
    { lock: read, exclusive: false },
    { lock: write, exclusive: true },
  ],
});
