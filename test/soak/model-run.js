// Compares a structure with a model of it.
//
// A lane has keys that only it writes, and a run of operations that follows from the seed. After a
// round, it must be in one of two states: that after its last recorded operation, or the next.
//
// A scenario has:
//   operation(random, lane, step)   a description of one write
//   perform(structure, operation)   makes it
//   apply(model, operation)         makes it on a Map
//   observe(structure, lane)        the lane's contents, as such a Map
//   inspect(structure, random)      a read amid the writes, which throws if it sees anything torn
//   witness(structure, shmkit)      optional: gives a check that the survivor makes at each step
//   capacity(structure)             how much the empty structure takes; leaves it empty
//   drain(structure)                empties a structure that has no keys
//   lossy                           whether entries may vanish
const assert = require('node:assert/strict');
const { inspect, isDeepStrictEqual } = require('node:util');
const { deleteEach, range } = require('../support/fill');
const { Random } = require('../support/random');
const { BOARD, LANES, SURVIVOR } = require('./board');
const { Run } = require('./run');

function operationAt(scenario, seed, lane, step) {
  return scenario.operation(new Random(seed, lane, step), lane, step);
}

function differences(observed, model) {
  return [...new Set([...observed.keys(), ...model.keys()])]
    .filter((key) => !isDeepStrictEqual(observed.get(key), model.get(key)))
    .map((key) => ({ key, found: observed.get(key), expected: model.get(key) }));
}

class ModelRun extends Run {
  static warmUp = 200;
  #lanes = range(LANES, () => ({ model: new Map(), verified: 0 }));
  #capacity;
  #emptyBytes;

  static stepper(scenario, structure, { shmkit, lane, random, seed }) {
    const witness = lane === SURVIVOR ? scenario.witness?.(structure, shmkit) : undefined;
    return (step) => {
      scenario.perform(structure, operationAt(scenario, seed, lane, step));
      if (lane === SURVIVOR || step % 32 === 0) scenario.inspect(structure, random);
      witness?.();
      return true;
    };
  }

  prepare() {
    this.#capacity ??= this.scenario.capacity(this.structure);
    this.#emptyBytes ??= this.structure.stats().usedBytes;
  }

  verify() {
    for (const lane of range(LANES)) this.#verifyLane(lane);
    if (!this.scenario.drain) this.#verifySize();
  }

  checkForLeaks() {
    const { structure, scenario } = this;
    (scenario.drain ?? deleteEach)(structure);
    structure.purgeExpired?.();
    assert.equal(structure.size, 0, 'Entries remain after each was deleted');
    assert.equal(structure.stats().usedBytes, this.#emptyBytes, 'Memory is still in use');
    // usedBytes is the structure's own account of itself; this measures the room that is left.
    const capacity = scenario.capacity(structure);
    assert(capacity >= this.#capacity, `It holds ${capacity} entries, and held ${this.#capacity}`);
  }

  #verifyLane(lane) {
    const { scenario, board, seed } = this;
    const { model, verified } = this.#lanes[lane];
    const advance = (step) => scenario.apply(model, operationAt(scenario, seed, lane, step));
    const observed = scenario.observe(this.structure, lane);
    const faults = () =>
      differences(observed, model).filter(({ found }) => !scenario.lossy || found !== undefined);

    const done = board.get(BOARD.done(lane));
    for (let step = verified; step < done; step++) advance(step);
    const before = faults();
    if (before.length > 0) {
      if (lane !== SURVIVOR) advance(done);
      if (faults().length > 0) {
        const pending = operationAt(scenario, seed, lane, done);
        const detail = inspect({ pending, differences: before.slice(0, 10) }, { depth: 4 });
        assert.fail(`Lane ${lane} is neither before nor after operation ${done}: ${detail}`);
      }
    }
    // Whether or not the interrupted operation took effect, the lane goes on from the next.
    board.set(BOARD.done(lane), done + 1);
    this.#lanes[lane] = { model: observed, verified: done + 1 };
  }

  /** Entries may be expiring, so the size lies between two counts. */
  #verifySize() {
    const { structure } = this;
    const most = [...structure.keys()].length;
    structure.purgeExpired?.();
    const { size } = structure;
    const least = [...structure.keys()].length;
    assert(least <= size && size <= most, `size is ${size}, with ${least} to ${most} keys`);
  }
}

module.exports = { ModelRun };
