// What a SharedTrie and a FrozenArray have in common: each is filled once, as it is created. The
// lanes create theirs again and again. Nobody may see a partial one, and no death blocks a name.
const assert = require('node:assert/strict');
const { VICTIMS } = require('./board');
const { PairRun } = require('./pair-run');

const nameOf = (resident, lane) => `${resident.name}-${lane}`;

/** Calls `open`, and then `use` on what it gives, unless it is refused with that code. */
function visit(open, refusal, use) {
  let structure;
  try {
    structure = open();
  } catch (error) {
    if (error.code !== refusal) throw error;
    return 0;
  }
  try {
    use(structure);
  } finally {
    structure.close();
  }
  return 1;
}

/** `create(shmkit, name)` makes one, and `isWhole(structure)` looks at what is written last. */
function sealedScenario({ kind, create, isWhole }) {
  const check = (structure) => assert(isWhole(structure), 'A partial copy is to be seen');
  function inspect(resident) {
    for (const lane of VICTIMS) {
      const open = () => resident.constructor.open(nameOf(resident, lane));
      visit(open, 'ERR_SHMKIT_NOT_FOUND', check);
    }
  }
  return {
    Run: PairRun,
    holds: 'never',
    // On the fallback, a name does not reach from a worker to its parent.
    backends: ['native'],
    kind,
    create,
    warmUp: 20,
    // The name is in use for as long as the harness has the last one open.
    step: (resident, lane, count, most, { shmkit }) =>
      visit(() => create(shmkit, nameOf(resident, lane)), 'ERR_SHMKIT_MISMATCH', check),
    inspect,
    takeOver(resident, lanes, { shmkit }) {
      inspect(resident);
      for (const lane of VICTIMS) create(shmkit, nameOf(resident, lane)).close();
      return [0, 0];
    },
  };
}

module.exports = { sealedScenario };
