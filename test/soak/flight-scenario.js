// What fetch and SingleFlight have in common: one living worker at a time runs the loader of a key,
// every caller gets a whole value, and after the loader's death a waiter runs its own.
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { stampedValue, stampOf } = require('../support/stamped');
const { HolderRun } = require('./holder-run');

const KEY = 'key';

/** `load(structure, key, loader, options)` is the call; `forget` drops a result that was kept. */
function flightScenario({ load, forget, ...rest }) {
  return {
    Run: HolderRun,
    holds: 'anywhere',
    sharers: 1,
    warmUp: 20,
    async visit(structure, { random, enter }) {
      let loaded = false;
      const value = await load(structure, KEY, async () => {
        const leave = enter(true);
        if (random.below(2) === 0) await sleep(1);
        leave();
        loaded = true;
        return stampedValue(KEY, random.below(1000));
      });
      stampOf(KEY, value);
      // Or it would be the next loader too, before any waiter had woken.
      if (loaded) await sleep(1);
      return true;
    },
    async takeOver(structure) {
      forget?.(structure, KEY);
      assert.equal(await load(structure, KEY, () => 'own', { timeout: 5000 }), 'own');
      forget?.(structure, KEY);
    },
    ...rest,
  };
}

module.exports = { flightScenario };
