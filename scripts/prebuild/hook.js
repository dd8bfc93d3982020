// npm takes a script named `prebuild` for a hook, and runs it before `build` with the very same
// environment. Only the command line of the package manager tells the two apart.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');

/**
 * The parent and the command line of a process. Slim Linux images have no `ps`.
 * @param {number} pid
 */
function describe(pid) {
  if (fs.existsSync(`/proc/${pid}/status`)) {
    const read = (/** @type {string} */ file) => fs.readFileSync(`/proc/${pid}/${file}`, 'utf8');
    const parent = Number(/^PPid:\s*(\d+)/m.exec(read('status'))?.[1]);
    return { parent, words: read('cmdline').split(/[\0 ]/) };
  }
  const ps = spawnSync('ps', ['-o', 'ppid=', '-o', 'args=', '-p', `${pid}`], { encoding: 'utf8' });
  const [parent, ...words] = (ps.stdout ?? '').trim().split(/\s+/);
  return { parent: Number(parent), words };
}

/** Whether the user asked for `build`, and this script runs only because of its name. */
function isHookOfBuild() {
  if (process.env.npm_lifecycle_event !== 'prebuild') return false;
  const { parent, words } = describe(process.ppid);
  // Some shells stay between the package manager and the script, and some give way.
  const manager = words.includes('-c') ? describe(parent).words : words;
  return manager.includes('build') && !manager.includes('prebuild');
}

module.exports = { isHookOfBuild };
