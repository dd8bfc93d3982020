// Each lane adds keys of its own. Every add that returned must be there, and nothing but the adds.
const assert = require('node:assert/strict');
const { range } = require('../../support/fill');
const { PairRun } = require('../pair-run');

// Many registers, so that adds go on raising them.
const options = { precision: 17 };

/** For each sketch's name, one that no kill has touched, and how far each lane has got in it. */
const models = new Map();

const keysOf = (lane, from, to) => range(to - from, (i) => 2 * (from + i) + lane);

module.exports = {
  Run: PairRun,
  holds: 'never',
  kind: 'HyperLogLog',
  options,
  longestStride: 20,
  step(sketch, lane, count, most) {
    sketch.addMany(keysOf(lane, count, count + most));
    return most;
  },
  inspect(sketch) {
    const count = sketch.count();
    assert(Number.isSafeInteger(count), `The count is ${count}`);
  },
  takeOver(sketch, lanes) {
    const model = models.get(sketch.name) ?? {
      twin: new sketch.constructor(options),
      counts: [0, 0],
    };
    models.set(sketch.name, model);
    lanes.forEach(({ least, most }, lane) => {
      const from = model.counts[lane];
      assert(!sketch.addMany(keysOf(lane, from, least)), `Lane ${lane} has lost an add`);
      sketch.addMany(keysOf(lane, least, most));
      model.twin.addMany(keysOf(lane, from, most));
      model.counts[lane] = most;
    });
    assert(!Buffer.compare(sketch.toBytes(), model.twin.toBytes()), 'A register is wrong');
    return model.counts;
  },
};
