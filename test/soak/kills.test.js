// A round or two of each scenario; `npm run soak` does thousands of kills.
const { Agent } = require('../support/agent');
const { AGENT_KINDS, isNative } = require('../support/environment');
const { SCENARIO_NAMES, loadScenario, mustRecover } = require('./catalog');

const backend = isNative ? 'native' : 'js';

async function serve({ receive, send }) {
  for (;;) send(await require('./soak/harness').runKills(await receive()));
}

describe.each(AGENT_KINDS)('killing a %s', (where) => {
  // Starting Node is most of the cost, so one process hosts all the runs.
  let host;
  beforeAll(() => void (host = new Agent('process', {}, serve, [])));
  afterAll(() => host.discard());

  const names = SCENARIO_NAMES.filter((name) => {
    const scenario = loadScenario(name);
    // A process dies wherever a thread can, so threads are killed here only if they die holding.
    const addsNothing = isNative && where === 'thread' && !mustRecover(scenario, backend, where);
    // A round with Redis takes seconds, and does the same on either backend.
    if (scenario.needsRedis && where !== 'process') return false;
    return scenario.backends.includes(backend) && !addsNothing;
  });

  test.each(names)('loses, tears and leaks nothing in the %s scenario', async (scenarioName) => {
    host.send({ scenarioName, where, kills: 2, seed: 1 });
    const report = await host.receive();
    expect(report.violation).toBeUndefined();
    expect(report.operations).toBeGreaterThan(0);
  });
});
