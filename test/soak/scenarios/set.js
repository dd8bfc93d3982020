// Each update swaps one team of keys for another. Nobody may see, or be left with, a mixture.
const assert = require('node:assert');
const { deleteEach, range } = require('../../support/fill');
const { LANES } = require('../board');
const { ModelRun } = require('../model-run');

const TEAMS = 3;
const MEMBERS = 8;

const membersOf = (lane, team) => range(MEMBERS, (member) => `${lane}:${team}:${member}`);
const EVERYONE = range(LANES, (lane) => range(TEAMS, (team) => membersOf(lane, team)));
const REMOVALS = EVERYONE.map((teams) => teams.flat());
const keysOf = (keys, lane) => [...keys].filter((key) => key.startsWith(`${lane}:`));

module.exports = {
  Run: ModelRun,
  kind: 'SharedSet',
  options: { maxBytes: '64KB' },
  operation: (random, lane) => ({ add: random.pick(EVERYONE[lane]), remove: REMOVALS[lane] }),
  perform: (set, operation) => set.update(operation),
  apply(model, { add }) {
    model.clear();
    for (const key of add) model.set(key, true);
  },
  observe: (set, lane) => new Map(keysOf(set, lane).map((key) => [key, true])),
  inspect(set, random) {
    const lane = random.below(LANES);
    const keys = keysOf(set.snapshot(), lane).sort();
    if (keys.length > 0) assert.deepEqual(keys, membersOf(lane, keys[0].split(':')[1]));
  },
  probe: (set) => set.delete('absent'),
  capacity(set) {
    assert.throws(() => range(65_536, (key) => set.add(key)), { code: 'ERR_SHMKIT_FULL' });
    const { size } = set;
    deleteEach(set);
    return size;
  },
};
