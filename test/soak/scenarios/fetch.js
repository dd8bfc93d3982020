// A result lives for a millisecond. Deleting it instead would rightly let a second loader start.
const { flightScenario } = require('../flight-scenario');

module.exports = flightScenario({
  title: 'SharedCache fetch',
  kind: 'SharedCache',
  options: { maxBytes: '256KB', ttl: 1 },
  load: (cache, ...call) => cache.fetch(...call),
  forget: (cache, key) => cache.delete(key),
});
