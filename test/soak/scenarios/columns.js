// Each lane pushes rows in order. A row is whole or absent, and a dead pusher blocks nobody.
const assert = require('node:assert/strict');
const { range } = require('../../support/fill');
const { rowOf, SCHEMA, tally, wholeRow } = require('../../support/pushed-rows');
const { PairRun, beforeOrAfter } = require('../pair-run');

const ROWS_PER_LANE = 60_000;
const HARNESS = 3;

let ownRows = 0;

// Wide rows keep a pusher in the lock for longer.
const padding = (value) => Object.fromEntries(range(24, (i) => [`pad${i}`, value]));
const row = { ...rowOf(1, 1), ...padding(true) };

/** Its row lands on what a dead pusher has left, and must clear that. */
function pushOwn(table) {
  const own = { ...rowOf(HARNESS, ownRows + 1), ...padding(false) };
  assert.deepEqual(table.get(table.push(own)), own);
  ownRows++;
}

module.exports = {
  Run: PairRun,
  holds: 'seldom',
  kind: 'Columns',
  options: { schema: { ...SCHEMA, ...padding('bool') }, capacity: 2 * ROWS_PER_LANE + 2000 },
  fillsUp: true,
  probe: pushOwn,
  step(table, lane, count) {
    if (count === ROWS_PER_LANE) return 0;
    table.push(Object.assign(row, rowOf(lane + 1, count + 1)));
    return 1;
  },
  inspect: (table) => table.length > 0 && wholeRow(table, table.length - 1),
  takeOver(table, lanes) {
    pushOwn(table);
    ownRows = 0;
    const counts = tally(table);
    lanes.forEach((bounds, lane) => beforeOrAfter(counts[lane + 1], bounds));
    return [0, 0];
  },
};
