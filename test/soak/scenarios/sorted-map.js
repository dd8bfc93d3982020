// The map's writes on a SortedMap, with enough keys to split and merge nodes.
const assert = require('node:assert');
const { stampOf } = require('../../support/stamped');
const { LANES } = require('../board');
const { tableScenario } = require('../table-scenario');

const KEYS = 150;

module.exports = {
  ...tableScenario({
    kind: 'SortedMap',
    options: { maxBytes: '2MB' },
    keys: KEYS,
    mix: {
      set: 4,
      setMany: 2,
      update: 1,
      setIfAbsent: 1,
      replace: 1,
      increment: 2,
      delete: 4,
      take: 2,
    },
  }),
  inspect(map, random) {
    let previous = `${random.below(LANES)}:${random.below(KEYS)}`;
    for (const [key, value] of map.range({ gt: previous, limit: 4 })) {
      assert(key > previous, `${key} follows ${previous}`);
      if (typeof value !== 'number') stampOf(key, value);
      previous = key;
    }
  },
};
