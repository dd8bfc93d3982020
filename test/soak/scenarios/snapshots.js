// A step saves a new edition of the lane's entries over its file, and loads that into the shared
// map. The file is one whole edition, and a load that is cut short keeps what it has stored.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { range } = require('../../support/fill');
const { stampedValue, stampOf } = require('../../support/stamped');
const { PairRun, beforeOrAfter } = require('../pair-run');

const ENTRIES = 300;
const options = { maxBytes: '8MB' };

const keysOf = (lane) => range(ENTRIES, (i) => lane * ENTRIES + i);
const editionsIn = (map, lane) => keysOf(lane).map((key) => stampOf(key, map.get(key)));

let draft;

async function step(map, lane, count, most, { shmkit, directory }) {
  const file = path.join(directory, `${lane}`);
  draft ??= new shmkit.SortedMap(options);
  draft.clear();
  await draft.setMany(keysOf(lane).map((key) => [key, stampedValue(key, count + 1)])).save(file);
  await map.load(file);
  return 1;
}

async function checkLane(map, lane, counts, context) {
  draft ??= new context.shmkit.SortedMap(options);
  await draft.load(path.join(context.directory, `${lane}`));
  const [saved, ...others] = new Set(editionsIn(draft, lane));
  assert.deepEqual(others, [], 'The file has parts of several editions');
  beforeOrAfter(saved, counts);
  const loaded = editionsIn(map, lane);
  const stored = loaded.filter((edition) => edition === saved).length;
  const expected = range(ENTRIES, (i) => (i < stored ? saved : counts.least));
  assert.deepEqual(loaded, expected);
  return saved + (await step(map, lane, saved, 1, context));
}

module.exports = {
  Run: PairRun,
  holds: 'seldom',
  title: 'save and load',
  kind: 'SortedMap',
  options,
  warmUp: 3,
  step,
  async takeOver(map, [a, b], context) {
    const counts = [await checkLane(map, 0, a, context), await checkLane(map, 1, b, context)];
    for (const file of fs.readdirSync(context.directory)) assert.match(file, /^\d(\.\w+\.tmp)?$/);
    return counts;
  },
};
