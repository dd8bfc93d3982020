// Every call fails, and the pause is zero, so every call is a probe. One living worker at a time
// may probe, and after its death the next caller does. No death may close the circuit.
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { HolderRun } = require('../holder-run');

const DOWN = new Error('The service is down');

/** Resolves to whether the breaker let the call pass. */
function call(breaker, during) {
  const failing = async () => {
    await during?.();
    throw DOWN;
  };
  return breaker.run(failing).catch((error) => {
    if (error !== DOWN) assert.equal(error.code, 'ERR_SHMKIT_CIRCUIT_OPEN');
    return error === DOWN;
  });
}

module.exports = {
  Run: HolderRun,
  holds: 'anywhere',
  kind: 'CircuitBreaker',
  options: { failureThreshold: 1, resetTimeout: 0 },
  sharers: 1,
  warmUp: 20,
  prepare: call,
  async visit(breaker, { random, enter }) {
    const rests = random.below(8) === 0;
    const probed = await call(breaker, async () => {
      const leave = enter(true);
      if (rests) await sleep(1);
      leave();
    });
    // A breaker has no line of waiters, so the others get in only through a gap.
    if (rests || !probed) await sleep(1);
    return probed;
  },
  async takeOver(breaker) {
    assert.equal(breaker.state, 'half-open');
    assert(await call(breaker), 'The probe of a dead worker still stands');
  },
};
