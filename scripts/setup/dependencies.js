// Installs the packages in package-lock.json, unless they are there already.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { ROOT, runNpm, say } = require('./process');

/**
 * @param {string} file
 * @returns {Record<string, { version?: string, optional?: boolean }>}
 */
function lockedPackages(file) {
  try {
    return JSON.parse(fs.readFileSync(path.join(ROOT, file), 'utf8')).packages;
  } catch {
    return {};
  }
}

// npm writes its own record as the last act of an install. Reading that, and no stamp of ours,
// means that an `npm install` run by hand counts.
function installed() {
  const present = lockedPackages('node_modules/.package-lock.json');
  return Object.entries(lockedPackages('package-lock.json')).every(
    ([directory, { version, optional }]) =>
      directory === '' ||
      (directory in present
        ? present[directory].version === version && fs.existsSync(path.join(ROOT, directory))
        : optional),
  );
}

function installDependencies() {
  if (installed()) return;
  say('installing dependencies');
  // No dependency needs its install script, and some would look for a compiler.
  const args = ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  // These two would be inherited from an `npm pack --dry-run` or an `npm install --global`.
  runNpm([...args, '--dry-run=false', '--global=false']);
}

module.exports = { installDependencies };
