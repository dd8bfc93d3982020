// What a reader who keeps values sees of a fallback's table.
const { ONE_WRITE } = require('../../../dist/backend/stamps');
const { range } = require('../../support/fill');
const { contents } = require('./tables');

/** How many writes the stamp at an index has counted. It takes no lock. */
function stampOf(table, at) {
  const { words } = table.shards[0].memory;
  return words[at + 1] * 2 ** 24 + Math.floor((words[at] >>> 0) / ONE_WRITE);
}

/** The same, for every stamp. */
function writesOf(table) {
  return table.shards.flatMap(({ layout }) =>
    range(layout.stampCount, (i) => stampOf(table, layout.stamps + 2 * i)),
  );
}

/** Each live entry's value and deadline, with its stamp and where that is. */
function keepEntries(table) {
  const stamps = table.stamps();
  return [...contents(table)].map(([key, value]) => {
    stamps.watch(key, false);
    const [at] = stamps.sighting;
    const { entries } = table.shard();
    const deadline = entries.deadline(entries.find(table.probe));
    return { key, entry: { value, deadline }, at, stamp: stampOf(table, at) };
  });
}

module.exports = { keepEntries, stampOf, writesOf };
