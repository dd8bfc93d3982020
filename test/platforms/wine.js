// The Windows binary on the real Windows Node, under Wine. Wine is not Windows: it runs the same
// instructions, but its files, locks and access lists are imitations.
const assert = require('node:assert/strict');
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { setUp } = require('../../scripts/setup');
const { ROOT } = require('../../scripts/setup/process');
const { defer, scratchDirectory } = require('../support/cleanup');
const { privateEnvironment } = require('./isolation');

/** Filters of test/soak. They run side by side, since most of a kill is waiting for Wine to start Node. */
const SOAKS = ['map', 'cache', 'queue', 'mutex', 'rw-lock', 'sorted', 'fetch', 'ring-buffer'];
const KILLS_EACH = 64;

/** A limit for hangs, wide enough for the soak on a loaded machine. */
const LIMIT_MS = 3_600_000;

const windowsPath = (file) => `Z:${file.replaceAll('/', '\\')}`;

/** Runs Node in `project` to a good end, and resolves to what it printed. */
async function runNode({ file, variables }, project, args, extra = {}) {
  const env = privateEnvironment({ ...variables, ...extra });
  const segments = env.SHMKIT_DIR;
  env.SHMKIT_DIR = windowsPath(segments);
  // Node takes a Unix pipe for a bad handle.
  const log = path.join(env.HOME, 'output');
  const output = fs.openSync(log, 'a');
  defer(() => fs.closeSync(output));
  // It ends the programs of this WINEPREFIX alone.
  defer(() => spawnSync('wineserver', ['-k'], { env }));
  const stdio = ['ignore', output, output];
  const child = spawn('wine', [file, ...args], { cwd: project, env, stdio, timeout: LIMIT_MS });
  const [code, signal] = await once(child, 'exit');
  const printed = fs.readFileSync(log, 'utf8').replace(/^> .*\n/gm, '');
  if (code !== 0) throw new Error(`it ended with ${signal ?? `code ${code}`}\n${printed}`);
  assert.deepEqual(fs.readdirSync(segments), [], 'it left files behind');
  return printed;
}

function lineOf(printed, pattern) {
  assert.match(printed, pattern);
  return pattern.exec(printed)[0];
}

function copy(part, project) {
  fs.cpSync(path.join(ROOT, part), path.join(project, part), { recursive: true });
}

const smoke = (backend) => async (runtime, project) => {
  const printed = await runNode(runtime, project, ['test/platforms/smoke/main.js', backend], {
    ...(backend === 'js' && { SHMKIT_BACKEND: 'js' }),
    SMOKE_NEIGHBOUR: windowsPath(runtime.file),
  });
  return lineOf(printed, /^\d+ of \d+ checks$/m);
};

async function guards(runtime, project) {
  // Wine derives an access list from the mode.
  const open = scratchDirectory();
  fs.chmodSync(open, 0o777);
  const args = ['--expose-gc', 'test/platforms/wine-guards.js', windowsPath(open)];
  return lineOf(await runNode(runtime, project, args), /^refuses.*/m);
}

async function example(runtime, project) {
  setUp(['examples'], { addon: false });
  copy('out/examples', project);
  const args = ['out/examples/cluster-cache/main.js'];
  const printed = await runNode(runtime, project, args, { SHMKIT_BACKEND: 'native' });
  lineOf(printed, /^Check passed/m);
  return lineOf(printed, /(?<=^Backend: +)\S.*/m);
}

async function soak(runtime, project) {
  copy('test/soak', project);
  const NODE_PATH = windowsPath(path.join(ROOT, 'node_modules'));
  // No figure for stalls: how soon a killed process ends says more of Wine than of Windows.
  const limits = [`--kills=${KILLS_EACH}`, '--max-stall=20000'];
  const reports = await Promise.all(
    SOAKS.map((name) => {
      const args = ['test/soak/main.js', `native/process/${name}`, ...limits];
      return runNode(runtime, project, args, { NODE_PATH });
    }),
  );
  const total = (pattern) =>
    reports.reduce((sum, printed) => sum + Number(lineOf(printed, pattern)), 0);
  const kills = total(/(?<=\*\*all\*\* *\| *)\d+/);
  assert.ok(kills >= SOAKS.length * KILLS_EACH, reports.join('\n'));
  return `${kills} kills, ${total(/\d+(?= recoveries;)/)} recoveries`;
}

/** The checks, by the last part of their names. */
const WINE_CHECKS = { native: smoke('native'), js: smoke('js'), guards, example, soak };

module.exports = { WINE_CHECKS };
