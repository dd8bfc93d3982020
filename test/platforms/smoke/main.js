// The smoke suite: `RUNTIME main.js native|js [FILTER]`. It needs no test runner, so that any
// runtime can run it, and it never calls exit, so that whatever keeps the process alive shows.
const [backend, filter = ''] = process.argv.slice(2);
globalThis.SHMKIT_TEST_BACKEND = backend;

// An emulated runtime cannot start itself, so its children go through the launcher as well.
if (process.env.SMOKE_LAUNCHER) process.execPath = process.env.SMOKE_LAUNCHER;

const { runCleanups } = require('../../support/cleanup');

/** Each exports checks by name. A check that does not apply to this backend is `false`. */
const FILES = [
  'package',
  'structures',
  'values',
  'kernels',
  'formats',
  'sharing',
  'files',
  'neighbour',
  'deaths',
];

async function main() {
  // Until the last check is over: an event loop that runs dry in the middle of one is a failure.
  process.exitCode = 1;
  const checks = FILES.flatMap((file) =>
    Object.entries(require(`./${file}`)).map(([name, check]) => [`${file}: ${name}`, check]),
  ).filter(([name, check]) => check && name.includes(filter));

  let failed = 0;
  for (const [name, check] of checks) {
    console.log(`> ${name}`);
    try {
      await (async () => check())().finally(runCleanups);
    } catch (error) {
      failed++;
      console.log(`FAILED ${name}\n${error.stack}`);
    }
  }
  console.log(`${checks.length - failed} of ${checks.length} checks`);
  if (failed === 0 && checks.length > 0) process.exitCode = 0;
}

main();
