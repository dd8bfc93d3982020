// Each lane replaces the rule of a flag of its own. The old rule stands or the new, and no write
// undoes that of the other lane.
const assert = require('node:assert/strict');
const { range } = require('../../support/fill');
const { PairRun } = require('../pair-run');

const usersOf = (stamp) => range(20, (i) => `${stamp}:${i}`);

function hasRule(flags, lane, stamp) {
  const admitted = usersOf(stamp).filter((user) => flags.isEnabled(`lane${lane}`, user)).length;
  assert(admitted % 20 === 0, `Only ${admitted} users of a rule have its flag`);
  return admitted > 0;
}

module.exports = {
  Run: PairRun,
  holds: 'seldom',
  kind: 'FeatureFlags',
  options: { maxBytes: '4KB' },
  probe: (flags) => flags.set('probe', { enabled: true }),
  step(flags, lane, count) {
    assert(count === 0 || hasRule(flags, lane, count), 'A rule is lost');
    flags.set(`lane${lane}`, { enabled: true, users: usersOf(count + 1) });
    return 1;
  },
  inspect: (flags) => assert(flags.stats().size <= 3),
  takeOver(flags, lanes) {
    flags.set('probe', { enabled: false });
    return lanes.map(({ least, most }, lane) => {
      const standing = [...new Set([least, most])].filter((stamp) => hasRule(flags, lane, stamp));
      assert.equal(standing.length, 1, `Of rules ${least} and ${most}, not exactly one stands`);
      return standing[0];
    });
  },
};
