// The survivor keeps every lane's values decoded, and checks them against reads that keep nothing.
//
// A lane's stamps only grow. So once any read has seen a stamp, no later one may see a lower, and
// once one has found the key absent, no later one may see that stamp again.
const assert = require('node:assert/strict');
const { stampOf } = require('../support/stamped');
const { LANES } = require('./board');

/** The steps in which it gets round all keys: fewer than it takes after a death. */
const STEPS_PER_LAP = 20;

/** A scenario's `witness`, for lanes of that many keys. */
const keptValuesWitness = (keys) => (structure, shmkit) => {
  const { handle } = structure;
  const [fresh, keeper] = [0, '4MB'].map((localBytes) =>
    shmkit[handle.kind].from(handle, { localBytes }),
  );
  const seen = new Map();
  let turn = 0;

  function check(key) {
    let { stamp = -1, isGone = false } = seen.get(key) ?? {};
    // It takes two reads to keep a value.
    for (const reader of [fresh, keeper, keeper]) {
      const value = reader.get(key);
      if (value !== undefined) {
        const [found, least] = [stampOf(key, value), isGone ? stamp + 1 : stamp];
        if (found < least) assert.fail(`Stale value under ${key}: stamp ${found}, not ${least}`);
        stamp = found;
      }
      isGone = value === undefined;
    }
    seen.set(key, { stamp, isGone });
  }

  return () => {
    for (let i = 0; i < (LANES * keys) / STEPS_PER_LAP; i++, turn++) {
      check(`${turn % LANES}:${Math.floor(turn / LANES) % keys}`);
    }
  };
};

module.exports = { keptValuesWitness };
