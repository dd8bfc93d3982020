// One fuzzing process: the public API on one backend, or the raw addon.
const fs = require('node:fs');
const { recordCallsIn } = require('./last-call');
const { markWrittenErrors } = require('./verdict');

const settings = JSON.parse(process.argv[2]);
const record = recordCallsIn(settings.lastCall);
let faults = 0;

function report(fault) {
  faults++;
  console.error(`${settings.job}: ${fault}`);
}

/** Whichever binary is asked for, `addon` is loaded. `watch` may wrap what it exports. */
function substitute(addon, watch = () => {}) {
  const { dlopen } = process;
  process.dlopen = (module) => {
    dlopen(module, addon);
    watch(module.exports);
  };
}

function fuzzRawAddon({ addon, seed, rounds }) {
  const { describeAll } = require('./describe');
  let calls = 0;
  substitute(addon, (exported) => {
    for (const [name, fn] of Object.entries(exported)) {
      exported[name] = (...args) => {
        record(`call ${++calls}: ${name}(${describeAll(args)})`);
        return fn(...args);
      };
    }
  });
  const binary = require.resolve('../../build/Release/shmkit.node');
  const tally = require('../support/addon-fuzzer').fuzzAddon(binary, seed, rounds * 10);
  for (const [name, { accepted }] of Object.entries(tally)) {
    if (accepted === 0) report(`${name} accepted no call`);
  }
  return { calls, members: Object.keys(tally).length };
}

function fuzzPublicApi(settings) {
  substitute(settings.addon);
  markWrittenErrors();
  return require('./campaign').runCampaign(settings, record, report);
}

async function main() {
  const { job, addon, seed } = settings;
  const { calls, members } = await (job === 'raw' ? fuzzRawAddon : fuzzPublicApi)(settings);
  if (
    job !== 'js' &&
    !fs.readFileSync('/proc/self/maps', 'utf8').includes(fs.realpathSync(addon))
  ) {
    report(`${addon} was never loaded`);
  }
  const { user, system } = process.cpuUsage();
  console.log(
    `${job}: seed ${seed}, ${calls} calls of ${members} members, ${faults} faults, ` +
      `${Math.round((user + system) / 1e6)} s of CPU`,
  );
  process.exitCode = faults > 0 ? 1 : 0;
  record('finished');
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
