// Runs the package on each platform, and prints a table of what ran.
const { parseArgs } = require('node:util');
const { main, run, say, StepError } = require('../../scripts/setup/process');
const { runCleanups } = require('../support/cleanup');
const { runKeyv6 } = require('./keyv-6');
const { checkInspection, zig } = require('./mach-o');
const { muslBun } = require('./musl');
const { runNext } = require('./next');
const { runPm2 } = require('./pm2');
const { createProject } = require('./project');
const { runSmoke } = require('./run-smoke');
const runtimes = require('./runtimes');
const { WINE_CHECKS } = require('./wine');

const smoke = (name, target, obtain) =>
  ['native', 'js'].map((backend) => ({
    name: `${name}/${backend}`,
    target,
    obtain,
    check: (runtime, project) => runSmoke(runtime, project, backend),
  }));

function runPortable({ file }) {
  run('npm run test:portable', file, ['scripts/test-portable.js']);
  return 'npm run test:portable';
}

/** `target` names the prebuilt binary that a platform needs in the tarball, if it needs that. */
const PLATFORMS = [
  ...[20, 22, 24, 26].flatMap((major) =>
    smoke(`node${major}`, 'linux-x64', () => runtimes.node(major)),
  ),
  ...smoke('bun', 'linux-x64', runtimes.bun),
  ...smoke('arm64', 'linux-arm64', () => runtimes.emulatedNode(24)),
  ...smoke('musl-x64', 'linux-x64-musl', () => muslBun('x64')),
  ...smoke('musl-arm64', 'linux-arm64-musl', () => muslBun('arm64')),
  ...Object.entries(WINE_CHECKS).map(([name, check]) => ({
    name: `wine/${name}`,
    target: 'win32-x64',
    obtain: () => runtimes.windowsNode(22),
    check,
  })),
  { name: 'pm2', target: 'linux-x64', obtain: runtimes.pm2, check: runPm2 },
  { name: 'keyv6', target: 'linux-x64', obtain: runtimes.keyv6, check: runKeyv6 },
  ...['turbopack', 'webpack'].map((bundler) => ({
    name: `next/${bundler}`,
    target: 'linux-x64',
    obtain: runtimes.next,
    check: (runtime, project) => runNext(runtime, project, bundler),
  })),
  { name: 'mach-o', obtain: zig, check: checkInspection },
  { name: 'portable', obtain: runtimes.compiler, check: runPortable },
];

const USAGE = `Usage: npm run test:platforms -- [--tarball FILE] [FILTER...]

Runs the platforms whose names contain any FILTER, on FILE or else on a fresh npm pack:
  ${PLATFORMS.map(({ name }) => name).join(' ')}

Exit codes: 0 all passed, 1 one failed or bad usage, 2 none failed but one could not be run.`;

function parseCommand() {
  const options = { tarball: { type: 'string' }, help: { type: 'boolean', short: 'h' } };
  let parsed;
  try {
    parsed = parseArgs({ options, allowPositionals: true });
  } catch (error) {
    throw new StepError(`${error.message}\n${USAGE}`);
  }
  const filters = parsed.positionals.length > 0 ? parsed.positionals : [''];
  const idle = filters.find((filter) => !PLATFORMS.some(({ name }) => name.includes(filter)));
  if (idle !== undefined) throw new StepError(`no platform matches '${idle}'\n${USAGE}`);
  const chosen = PLATFORMS.filter(({ name }) => filters.some((filter) => name.includes(filter)));
  return { ...parsed.values, chosen };
}

function prepare(platform) {
  try {
    return { ...platform, runtime: platform.obtain() };
  } catch (error) {
    if (!(error instanceof runtimes.Unavailable)) throw error;
    return { ...platform, result: 'NOT RUN', detail: error.message };
  }
}

async function attempt({ name, check, runtime }, project) {
  say(`running ${name}`);
  try {
    const detail = await (async () => check(runtime, project))().finally(runCleanups);
    return { result: 'passed', detail };
  } catch (error) {
    say(`${name} failed: ${error.message}`);
    return { result: 'FAILED', detail: error.message.split('\n')[0] };
  }
}

function printTable(rows) {
  const lines = [
    ['platform', 'version', 'source', 'result', 'detail'],
    ...rows.map(({ name, runtime, result, detail }) => {
      return [name, runtime?.version ?? '-', runtime?.source ?? '-', result, detail];
    }),
  ];
  const widths = lines[0].map((_, i) => Math.max(...lines.map((cells) => cells[i].length)));
  for (const cells of lines) {
    const padded = cells.map((cell, i) => cell.padEnd(widths[i]));
    console.log(padded.join('  ').trimEnd());
  }
}

// The suite and pm2's daemon are in process groups of their own, which Ctrl-C does not reach.
let stopping;
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => (stopping ??= runCleanups().finally(() => process.exit(1))));
}

main(async () => {
  const { help, tarball, chosen } = parseCommand();
  if (help) return console.log(USAGE);

  const rows = chosen.map(prepare);
  const runnable = rows.filter(({ runtime }) => runtime);
  const targets = [...new Set(runnable.flatMap(({ target }) => target ?? []))];
  const project = targets.length > 0 ? createProject(tarball, targets) : undefined;
  for (const row of runnable) {
    Object.assign(row, await attempt(row, project));
    await stopping;
  }

  printTable(rows);
  const results = rows.map(({ result }) => result);
  process.exitCode = results.includes('FAILED') ? 1 : results.includes('NOT RUN') ? 2 : 0;
});
