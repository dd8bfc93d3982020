// Kills workers that take turns at something: a lock, the load of a key, or a breaker's probe.
//
// One word of the board says who is inside, so each entry sees all holders at one instant. A victim
// is flagged in that word before it is killed, and from then on its presence proves nothing.
//
// A scenario has `sharers` (how many may be inside together, unless one is exclusive) and:
//   visit(structure, { board, random, enter })   tries to get in, and resolves to whether that was a
//                                  step. Inside, it calls `enter(exclusive)`, and later its result
//   takeOver(structure, { board, diedInside })   throws if the dead have left anything held
//   prepare(structure)             optional: called before each round
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { range } = require('../support/fill');
const { BOARD, LANES, now } = require('./board');
const { Run } = require('./run');

const INSIDE = BOARD.note(0);

// The bits of INSIDE.
const EVERY_LANE = 2 ** LANES - 1;
const present = (lane) => 1 << lane;
const alone = (lane) => 1 << (LANES + lane);
const doomed = (lane) => 1 << (2 * LANES + lane);

class HolderRun extends Run {
  static warmUp = 600;

  static stepper({ sharers, visit }, structure, { board, lane, random }) {
    function enter(exclusive) {
      const bits = present(lane) + (exclusive ? alone(lane) : 0);
      const inside = board.add(INSIDE, bits);
      const living = inside & ~(inside >> (2 * LANES)) & EVERY_LANE;
      const count = range(LANES).filter((other) => living & present(other)).length;
      const most = living & (inside >> LANES) ? 1 : sharers;
      assert(count <= most, `${count} holders are inside, where ${most} may be`);
      return () => board.add(INSIDE, -bits);
    }
    return async (step) => {
      if (!(await visit(structure, { board, random, enter }))) return false;
      // Threads get their turns in no set order, so the others need a gap.
      if (step % 256 === 255) await sleep(1);
      return true;
    };
  }

  prepare() {
    this.board.set(INSIDE, 0);
    return this.scenario.prepare?.(this.structure);
  }

  /** Aims at a holder. The kill takes long enough to land anywhere in the loop. */
  aim() {
    const deadline = now() + 20;
    while ((this.board.get(INSIDE) & present(0)) === 0 && now() < deadline);
  }

  kill(victim, lane) {
    this.board.add(INSIDE, doomed(lane));
    return super.kill(victim);
  }

  verify() {
    const { board, scenario, structure } = this;
    const diedInside = (board.get(INSIDE) & EVERY_LANE) !== 0;
    return scenario.takeOver(structure, { board, diedInside });
  }
}

module.exports = { HolderRun };
