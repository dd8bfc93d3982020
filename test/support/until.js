const { setTimeout: sleep } = require('node:timers/promises');

/** Resolves once `condition`, which may be async, is truthy. Rejects if that takes 20 seconds. */
async function until(condition) {
  const deadline = performance.now() + 20_000;
  while (!(await condition())) {
    if (performance.now() > deadline) throw new Error(`It never came true: ${condition}`);
    await sleep(2);
  }
}

module.exports = { until };
