// `npm run soak`: thousands of random kills, in every scenario, on both backends.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { Agent } = require('../support/agent');
const { SCENARIO_NAMES, loadScenario } = require('./catalog');
const { summarize } = require('./summary');

const USAGE = `Usage: npm run soak -- [filter...] [--kills N] [--seed N] [--max-stall MS]

  filter       run only what has each filter in its label, such as "cache" or "native/process"
  --kills      kills in all, divided among the runs (default 3000)
  --seed       fixes the operations; the moment of each kill is up to the scheduler (default random)
  --max-stall  fail if a survivor waits longer than this after a kill (default 100)`;

const TARGETS = [
  ['native', 'process'],
  ['native', 'thread'],
  ['js', 'thread'],
];

function readArguments() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      kills: { type: 'string', default: '3000' },
      seed: { type: 'string', default: String(Date.now() % 1e9) },
      'max-stall': { type: 'string', default: '100' },
      help: { type: 'boolean' },
    },
  });
  const [kills, seed, maxStall] = ['kills', 'seed', 'max-stall'].map((option) => {
    if (/^[1-9]\d{0,8}$/.test(values[option])) return Number(values[option]);
    throw new Error(
      `--${option} must be a whole number from 1 to 999999999, not "${values[option]}"`,
    );
  });
  const all = TARGETS.flatMap(([backend, where]) =>
    SCENARIO_NAMES.flatMap((scenarioName) => {
      const { backends, title } = loadScenario(scenarioName);
      const label = `${backend}/${where}/${scenarioName}`;
      return backends.includes(backend) ? { backend, where, scenarioName, title, label } : [];
    }),
  );
  const runs = all.filter(({ label }) => positionals.every((filter) => label.includes(filter)));
  if (runs.length === 0) {
    throw new Error(`No run matches. There are:\n  ${all.map(({ label }) => label).join('\n  ')}`);
  }
  return { runs, kills, seed, maxStall, help: values.help };
}

async function runInProcess({ backend, where, scenarioName }, kills, seed, directory) {
  const main = (_, options) => require('./soak/harness').runKills(options);
  // With its files in there too, an interrupted run leaves nothing behind.
  const env = { SHMKIT_BACKEND: backend, SHMKIT_DIR: directory, TMPDIR: directory };
  const agent = new Agent('process', { env }, main, [{ scenarioName, where, kills, seed }]);
  const stop = () => agent.signal('SIGKILL');
  process.prependListener('exit', stop);
  try {
    return await agent.result();
  } catch (error) {
    return { kills: 0, recoveries: 0, operations: 0, violation: error.stack };
  } finally {
    process.off('exit', stop);
  }
}

const totalOf = (reports, field) => reports.reduce((sum, report) => sum + report[field], 0);
const secondsSince = (start) => ((performance.now() - start) / 1000).toFixed(1);

/** Reports each run on stderr, and prints the result. Returns whether every run passed. */
async function soak({ runs, kills, seed, maxStall }, directory) {
  const reports = [];
  console.error(`seed ${seed}`);
  for (const run of runs) {
    const start = performance.now();
    const share = Math.ceil((kills - totalOf(reports, 'kills')) / (runs.length - reports.length));
    const report = await runInProcess(run, Math.max(share, 1), seed, directory);
    if (report.longestStall > maxStall) {
      report.violation ??= `A stall of ${Math.ceil(report.longestStall)} ms, over ${maxStall}`;
    }
    reports.push({ ...report, title: run.title });
    const counts = `${report.kills} kills, ${report.recoveries} recoveries`;
    console.error(`${run.label}: ${counts}, ${secondsSince(start)} s`);
    if (report.violation) console.error(`FAILED: ${report.violation}`);
  }
  console.log(`${summarize(reports)}\n`);
  console.log(
    `Seed ${seed}; ${totalOf(reports, 'recoveries')} recoveries; ${secondsSince(0)} s; ` +
      `Node ${process.versions.node}; ${os.availableParallelism()} cores of ${os.cpus()[0]?.model}.`,
  );
  return reports.every(({ violation }) => violation === undefined);
}

async function main() {
  let settings;
  try {
    settings = readArguments();
  } catch (error) {
    console.error(`${error.message}\n\n${USAGE}`);
    process.exit(2);
  }
  if (settings.help) return console.log(USAGE);
  // Node reads these certificates at each start, which would be most of the cost of a kill.
  delete process.env.NODE_EXTRA_CA_CERTS;
  const parent = fs.existsSync('/dev/shm') ? '/dev/shm' : os.tmpdir();
  const directory = fs.mkdtempSync(path.join(parent, 'shmkit-soak-'));
  process.on('exit', () => fs.rmSync(directory, { recursive: true, force: true }));
  process.on('SIGINT', () => process.exit(130));
  process.on('SIGTERM', () => process.exit(143));
  process.exitCode = (await soak(settings, directory)) ? 0 : 1;
}

main();
