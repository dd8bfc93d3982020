// Both lanes raise the value's stamp, so it always equals the version, and counts their updates.
const assert = require('node:assert/strict');
const { stampedValue, stampOf } = require('../../support/stamped');
const { PairRun, countsFor } = require('../pair-run');

/** Long, so that a good part of a writer's time is spent under the lock. */
const KEY = 'value'.repeat(40);

/** The harness's own updates in this round. */
let probes = 0;

function step(shared) {
  shared.update((old) => stampedValue(KEY, stampOf(KEY, old) + 1));
  return 1;
}

module.exports = {
  Run: PairRun,
  holds: 'seldom',
  kind: 'SharedValue',
  options: { maxBytes: '128KB', initial: stampedValue(KEY, 0) },
  step,
  probe: (shared) => (probes += step(shared)),
  inspect(shared) {
    const [before, stamp, after] = [shared.version, stampOf(KEY, shared.get()), shared.version];
    assert(before <= stamp && stamp <= after, `Read ${stamp} between ${before} and ${after}`);
  },
  takeOver(shared, lanes) {
    const { version } = shared;
    assert.equal(stampOf(KEY, shared.get()), version);
    countsFor(version - probes, lanes);
    probes = 0;
    return [version + step(shared), 0];
  },
};
