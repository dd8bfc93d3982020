// Kills both of a pair of workers, and has the harness itself take over, with no wait allowed.
//
// Each step moves its lane's count on. The worker notes how far it may get before the call, and how
// far it got after it, so the true count of a dead lane lies between the two.
//
// A scenario has `longestStride` (the greatest `most`; 1 by default) and:
//   step(structure, lane, count, most)   moves at most `most` on from `count`; returns how far
//   inspect(structure)                   optional: a read amid the steps, which throws on a tear
//   takeOver(structure, lanes)           checks the structure against each lane's `{ least, most }`,
//                                        uses it, and returns the counts to go on from
//   fillsUp                              true if each round needs an empty structure
//
// Each of the three is also given `{ shmkit, board, directory }`. `step` and `takeOver` may be async.
const assert = require('node:assert/strict');
const { BOARD, VICTIMS } = require('./board');
const { Run } = require('./run');

const least = (lane) => BOARD.note(lane);
const most = (lane) => BOARD.note(VICTIMS.length + lane);

class PairRun extends Run {
  static warmUp = 200;
  static hasSurvivor = false;

  static stepper({ step, longestStride = 1 }, structure, context) {
    const { board, lane, random } = context;
    let count = board.get(least(lane));
    const record = (moved) => {
      board.set(least(lane), (count += moved));
      return moved > 0;
    };
    return () => {
      const stride = random.size(1, longestStride);
      board.set(most(lane), count + stride);
      const moved = step(structure, lane, count, stride, context);
      return moved instanceof Promise ? moved.then(record) : record(moved);
    };
  }

  prepare() {
    if (this.scenario.fillsUp && this.report.kills > 0) this.renew();
  }

  watch() {
    this.scenario.inspect?.(this.structure, this);
  }

  async verify() {
    const { board } = this;
    const lanes = VICTIMS.map((lane) => ({
      least: board.get(least(lane)),
      most: board.get(most(lane)),
    }));
    const successor = this.attach({ lockTimeout: 0 });
    try {
      const counts = await this.scenario.takeOver(successor, lanes, this);
      for (const lane of VICTIMS) for (const at of [least, most]) board.set(at(lane), counts[lane]);
    } finally {
      successor.close();
    }
  }
}

/** Returns `count` if it is a lane's from before its last step or after it, and otherwise throws. */
function beforeOrAfter(count, { least, most }) {
  assert(count === least || count === most, `The count is ${count}, not ${least} or ${most}`);
  return count;
}

/** The pairs of counts that two lanes can have reached, if each step is whole or absent. */
const possibleCounts = ([a, b]) =>
  [a.least, a.most].flatMap((first) => [b.least, b.most].map((second) => [first, second]));

/** Such a pair that adds up to `total`. Throws if there is none. */
function countsFor(total, lanes) {
  const counts = possibleCounts(lanes).find(([a, b]) => a + b === total);
  assert(counts, `The total is ${total}, with lanes at ${JSON.stringify(lanes)}`);
  return counts;
}

module.exports = { PairRun, beforeOrAfter, countsFor, possibleCounts };
