// Each step leaves one more job unfinished. The jobs of the dead stay until somebody finishes them.
const assert = require('node:assert/strict');
const { PairRun } = require('../pair-run');
const { timesOut } = require('../run');

const isBusy = (group) => timesOut(() => group.waitSync({ timeout: 0 }));

module.exports = {
  Run: PairRun,
  holds: 'never',
  kind: 'WaitGroup',
  warmUp: 5000,
  step(group) {
    group.add(2);
    group.done();
    return 1;
  },
  takeOver(group, [a, b]) {
    const returned = a.least + b.least;
    for (let job = 1; job < returned; job++) group.done();
    assert(isBusy(group), 'A job is lost');
    group.done();
    // A step that was cut short has left up to two.
    for (let job = 0; job < 2 * (a.most + b.most - returned) && isBusy(group); job++) group.done();
    assert(!isBusy(group), 'A job is counted twice');
    return [0, 0];
  },
};
