// What the scenarios on a lock have in common. Workers take it in every way there is. An exclusive
// holder marks its work as unfinished, and checks as it leaves that no later token has been inside.
const assert = require('node:assert/strict');
const { range } = require('../support/fill');
const { BOARD } = require('./board');
const { HolderRun } = require('./holder-run');

const [TOKEN, TORN, REPORTS] = [4, 5, 6].map(BOARD.note);

const WAYS_IN = [
  (lock) => lock.tryAcquire(),
  (lock) => lock.acquireSync(),
  (lock) => lock.acquire(),
  (lock) =>
    lock.acquire({ timeout: 1 }).catch((error) => assert.equal(error.code, 'ERR_SHMKIT_TIMEOUT')),
  // Gives up its place in the line, and comes back for another.
  async (lock) => {
    const controller = new AbortController();
    const waiting = lock
      .acquire({ signal: controller.signal })
      .catch((why) => assert.equal(why, 'late'));
    controller.abort('late');
    return (await waiting) ?? lock.acquireSync();
  },
];

function hold(board, guard, exclusive) {
  assert(guard.token > board.get(TOKEN), 'A token is not above that of an earlier holder');
  assert(guard.recovered || board.get(TORN) === 0, 'Unfinished work was not reported');
  if (guard.recovered) board.add(REPORTS, 1);
  if (exclusive) {
    board.set(TORN, 1);
    board.set(TOKEN, guard.token);
  }
  const token = board.get(TOKEN);
  for (let i = 0; i < 50; i++) assert.equal(board.get(TOKEN), token, 'A holder lost its lock');
  if (exclusive) board.set(TORN, 0);
}

/** `sides(structure)` gives `{ lock, exclusive }` for each way in. */
function lockScenario({ kind, options = {}, sharers, sides }) {
  return {
    Run: HolderRun,
    holds: 'anywhere',
    kind,
    options,
    sharers,
    async visit(structure, { board, random, enter }) {
      const { lock, exclusive } = random.pick(sides(structure));
      const guard = await random.pick(WAYS_IN)(lock);
      if (guard === undefined) return false;
      const leave = enter(exclusive);
      hold(board, guard, exclusive);
      leave();
      guard.release();
      return true;
    },
    takeOver(structure, { board, diedInside }) {
      let reported = board.exchange(REPORTS, 0) > 0;
      for (const { lock, exclusive } of sides(structure)) {
        const guards = range(exclusive ? 1 : sharers, () => lock.acquireSync({ timeout: 0 }));
        reported ||= guards.some((guard) => guard.recovered);
        for (const guard of guards) guard.release();
      }
      assert(reported || !diedInside, 'No guard reported a death');
      board.set(TORN, 0);
    },
  };
}

module.exports = { lockScenario };
