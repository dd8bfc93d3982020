// Each lane writes a key of its own through to a store that lies on the board. After a death the key
// is unlocked, and the cache has the store's value or none.
const assert = require('node:assert/strict');
const { BOARD } = require('../board');
const { PairRun, beforeOrAfter } = require('../pair-run');

function writeThrough(cache, { shmkit, board }) {
  const get = (key) => board.get(BOARD.note(4 + key));
  const put = (key, value) => {
    board.set(BOARD.note(4 + key), value);
    // The store has the value, and has not yet said so.
    return new Promise(setImmediate);
  };
  return new shmkit.WriteThroughCache({ cache, store: { get, put, del: assert.fail } });
}

module.exports = {
  Run: PairRun,
  holds: 'anywhere',
  title: 'WriteThroughCache',
  kind: 'SharedCache',
  options: { maxBytes: '1MB' },
  warmUp: 50,
  async step(cache, lane, count, most, context) {
    await writeThrough(cache, context).set(lane, count + 1);
    return 1;
  },
  async takeOver(cache, lanes, context) {
    const through = writeThrough(cache, context);
    const counts = [];
    for (const [key, lane] of lanes.entries()) {
      const stored = beforeOrAfter(context.board.get(BOARD.note(4 + key)), lane);
      assert.equal(cache.peek(key) ?? stored, stored, 'The cache disagrees with the store');
      await through.set(key, stored + 1, { timeout: 0 });
      counts.push(stored + 1);
    }
    return counts;
  },
};
