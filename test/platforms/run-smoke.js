// Runs the smoke suite on one runtime, and judges from outside how it ended.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { text } = require('node:stream/consumers');
const { defer } = require('../support/cleanup');
const { assertNoSegments, privateEnvironment } = require('./isolation');

/** Limits for hangs, wide enough for a loaded machine. */
const LIMIT_MS = { direct: 120_000, emulated: 600_000 };

/** Kills the process group that `child` leads, and says whether anything was in it. */
function killGroup(child) {
  try {
    return process.kill(-child.pid, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
    return false;
  }
}

/** Resolves to the suite's tally, or rejects with what it printed. */
async function runSmoke({ file, emulated }, project, backend) {
  const env = privateEnvironment({
    // The addon has to be found unasked.
    ...(backend === 'js' && { SHMKIT_BACKEND: 'js' }),
    ...(emulated && { SMOKE_LAUNCHER: file }),
    SMOKE_NEIGHBOUR: process.execPath,
    // Bun would otherwise upload a report of a crash.
    DO_NOT_TRACK: '1',
  });
  const child = spawn(file, ['test/platforms/smoke/main.js', backend], {
    cwd: project,
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
    timeout: LIMIT_MS[emulated ? 'emulated' : 'direct'],
    killSignal: 'SIGKILL',
  });
  let running = true;
  defer(() => running && killGroup(child));
  const printed = Promise.all([text(child.stdout), text(child.stderr)]);
  const [code, signal] = await once(child, 'exit');
  const leftProcesses = killGroup(child);
  running = false;

  const [stdout, stderr] = await printed;
  const tally = /^\d+ of \d+ checks$/m.exec(stdout)?.[0];
  if (code !== 0 || !tally) {
    const ending = child.killed ? 'it hung' : `it ended with ${signal ?? `code ${code}`}`;
    const last = stdout.trim().split('\n').at(-1);
    throw new Error(`${ending} after "${last}"\n${stdout.replace(/^> .*\n/gm, '')}${stderr}`);
  }
  if (leftProcesses) throw new Error('it left a process running');
  assertNoSegments(env);
  return tally;
}

module.exports = { runSmoke };
