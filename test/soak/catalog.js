// A file in scenarios/ joins both the test suite and the soak. Each has:
//
//   Run             how it is run and checked: ModelRun, HolderRun, PairRun or RedisRun, which say
//                   what else it must have
//   kind, options   the structure; `create(shmkit, name)` makes one that has no constructor
//   title           its row in the soak's table, if that is not `kind`
//   holds           when a worker holds something that others must recover:
//                   'in native calls' (the default), 'anywhere', 'seldom' or 'never'
//   probe(structure)   optional: takes each lock in turn, so that a kill can be aimed at a holder
//   warmUp          the most steps of each lane before a kill, if the Run's figure does not suit
//   backends        those on which it makes sense, if not both
//   needsRedis      left out where redis-server is not installed, unless CI is set
const fs = require('node:fs');
const path = require('node:path');
const { isRedisInstalled } = require('../support/redis-server');

function listScenarios() {
  const files = fs.readdirSync(path.join(__dirname, 'scenarios'));
  return files.map((file) => path.basename(file, '.js')).filter(canRun);
}

function canRun(name) {
  if (!loadScenario(name).needsRedis || process.env.CI || isRedisInstalled()) return true;
  process.stderr.write(`\nSKIPPED, as redis-server is not on the PATH: the ${name} scenario\n`);
  return false;
}

function loadScenario(name) {
  const scenario = require(`./scenarios/${name}`);
  const backends = ['native', 'js'];
  return { title: scenario.kind, holds: 'in native calls', backends, ...scenario };
}

/** Whether kills of a 'thread' or 'process' lead to a recovery before long. */
function mustRecover({ holds, probe }, backend, where) {
  // Node lets a native call finish before it stops a thread.
  if (holds === 'in native calls') return where === 'process' || backend === 'js';
  const canAim = where === 'process' && process.platform !== 'win32';
  if (holds === 'seldom') return canAim && probe !== undefined;
  return holds === 'anywhere';
}

module.exports = {
  // Only on demand: each worker that is started to be killed needs just one scenario.
  get SCENARIO_NAMES() {
    return listScenarios();
  },
  loadScenario,
  mustRecover,
};
