const { flightScenario } = require('../flight-scenario');

module.exports = flightScenario({
  kind: 'SingleFlight',
  options: { maxBytes: '256KB' },
  load: (flights, ...call) => flights.run(...call),
});
