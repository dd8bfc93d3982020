// Runs one scenario. catalog.js says what a scenario is, and run.js how workers are killed.
const assert = require('node:assert/strict');
const { loadScenario, mustRecover } = require('./catalog');

/** Kills beyond those asked for, while waiting for one to land inside a lock. */
const EXTRA_KILLS = 400;

/**
 * Makes at least `kills` kills of a 'thread' or 'process', and resolves to a report. That has a
 * `violation` if a check failed, which ends the run. Call it from a main thread outside Jest's
 * sandbox, where the js backend can see threads exit.
 */
async function runKills({ scenarioName, where, kills, seed }) {
  const shmkit = require('shmkit');
  const scenario = loadScenario(scenarioName);
  const awaitsRecovery = mustRecover(scenario, shmkit.backend.name, where);
  const run = new scenario.Run(shmkit, scenario, { scenarioName, where, seed });
  const { report } = run;
  try {
    while (report.kills < kills || (awaitsRecovery && report.recoveries === 0)) {
      assert(report.kills < kills + EXTRA_KILLS, 'No kill has led to a recovery');
      await run.round();
    }
    run.checkForLeaks();
    assert(scenario.holds !== 'never' || report.recoveries === 0, 'A death left something held');
    return report;
  } catch (error) {
    return { ...report, violation: error.stack };
  } finally {
    await run.close();
  }
}

module.exports = { runKills };
