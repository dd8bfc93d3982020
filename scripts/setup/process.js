// Running other programs from the scripts. No shell is involved, so arguments arrive as given.
'use strict';

const { spawn, spawnSync } = require('node:child_process');
const { constants } = require('node:os');
const path = require('node:path');

const ROOT = path.resolve(__dirname, '..', '..');

/** A failure whose message is all that the user needs: it is printed without a stack. */
class StepError extends Error {}

/**
 * Prints a progress line. It goes to stderr, which leaves stdout to the program being run.
 * @param {string} message
 */
function say(message) {
  console.error(`[shmkit] ${message}`);
}

/**
 * Runs one step in the project's root, with its output on stderr, and throws if it fails.
 * @param {string} what Completes "... failed".
 * @param {string} command
 * @param {string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 * @returns {string} What it printed, if `options` ask for a pipe.
 */
function run(what, command, args, options) {
  const result = spawnSync(command, args, { cwd: ROOT, stdio: ['ignore', 2, 2], ...options });
  if (result.error) {
    throw new StepError(`${what} failed: cannot run ${command} (${result.error.message})`);
  }
  if (result.status !== 0) {
    throw new StepError(`${what} failed (${result.signal ?? `exit code ${result.status}`})`);
  }
  return String(result.stdout ?? '');
}

/**
 * Runs npm as a step.
 * @param {string[]} args Plain words, since on Windows they may pass through a shell.
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
function runNpm(args, options) {
  const what = `npm ${args[0]}`;
  const npm = process.env.npm_execpath;
  if (npm?.endsWith('npm-cli.js')) return run(what, process.execPath, [npm, ...args], options);
  return run(what, 'npm', args, { shell: process.platform === 'win32', ...options });
}

/**
 * The entry script of an installed tool. The launchers in node_modules/.bin differ by platform.
 * @param {string} name The package.
 * @param {string} [command] Its command, where that has another name.
 */
function tool(name, command = name) {
  const directory = path.join(ROOT, 'node_modules', name);
  const { bin } = require(path.join(directory, 'package.json'));
  return path.join(directory, typeof bin === 'string' ? bin : bin[command]);
}

/**
 * Runs a Node script with this script's arguments, signals and exit status. It runs where the user
 * typed the command (npm itself moves to the root), so that relative paths mean what they seem to.
 * @param {string} script
 * @param {string[]} [args] Arguments to put before the user's.
 */
function handOver(script, args = []) {
  const child = spawn(
    process.execPath,
    [path.resolve(ROOT, script), ...args, ...process.argv.slice(2)],
    { cwd: process.env.INIT_CWD, stdio: 'inherit' },
  );
  for (const signal of /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP'])) {
    process.on(signal, () => {
      // Windows gives Ctrl-C to the child too, and kill() would end it before it has cleaned up.
      if (process.platform !== 'win32') child.kill(signal);
      else if (signal !== 'SIGINT') child.kill();
    });
  }
  child.on('exit', (code, signal) => {
    process.exitCode = signal ? 128 + constants.signals[signal] : (code ?? 1);
  });
}

/**
 * Runs the body of a script, and turns a failed step into one line and exit code 1.
 * @param {() => unknown} body
 */
async function main(body) {
  try {
    await body();
  } catch (error) {
    if (!(error instanceof StepError)) throw error;
    say(error.message);
    process.exitCode = 1;
  }
}

module.exports = { ROOT, StepError, handOver, main, run, runNpm, say, tool };
