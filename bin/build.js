// shmkit build: compiles the addon from the sources in the package.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ADDON, gypEnvironment, obstacle, withSources } = require('./toolchain');

const ROOT = path.dirname(__dirname);

/**
 * Why the addon does not load, if it does not. Another process tries, since a bad one may crash.
 * @param {string} root Where to look for it.
 */
function loadFailure(root) {
  const script = 'process.stdout.write(require(process.argv[1]).backend.reason ?? "")';
  const { status, signal, stdout, stderr } = spawnSync(process.execPath, ['-e', script, ROOT], {
    encoding: 'utf8',
    // The last gives the loader another root.
    env: { ...process.env, SHMKIT_BACKEND: 'auto', SHMKIT_SIMD: '', SHMKIT_PREBUILD: root },
  });
  if (status !== 0) return `loading it ended with ${signal ?? stderr}`;
  return stdout || undefined;
}

/** The command for node-gyp: the project's own, the package manager's, npm's, or one on the PATH. */
function nodeGyp() {
  const prefix = path.resolve(fs.realpathSync(process.execPath), '..', '..');
  const inside = (/** @type {string} */ modules) => path.join(modules, 'node-gyp/bin/node-gyp.js');
  const script = [
    ...(require.resolve.paths('node-gyp') ?? []).map(inside),
    process.env.npm_config_node_gyp ?? '',
    inside(path.join(prefix, 'lib/node_modules/npm/node_modules')),
  ].find((file) => file.endsWith('.js') && fs.existsSync(file));
  return script ? [process.execPath, script] : ['node-gyp'];
}

/** @param {string} directory */
function compile(directory) {
  const [command, ...args] = nodeGyp();
  const { error, status, signal } = spawnSync(command, [...args, 'rebuild', '--loglevel=error'], {
    cwd: directory,
    env: gypEnvironment(),
    // Standard output is for the report.
    stdio: ['ignore', 2, 2],
  });
  if (error) throw new Error(`cannot run node-gyp (${error.message}). Try npm install node-gyp.`);
  if (status !== 0) throw new Error(`node-gyp failed (${signal ?? `exit code ${status}`})`);
}

/**
 * Compiles the addon, unless one loads already. A failure leaves the present one as it was.
 * @param {boolean} force Compile even so.
 * @returns {string | undefined} The new binary, if one was made.
 */
function build(force) {
  if (!force && loadFailure(ROOT) === undefined) return undefined;
  const reason = obstacle();
  if (reason) throw new Error(`cannot build: ${reason}`);

  const file = path.join(ROOT, ADDON);
  // Before the long part, so that a read-only install is refused at once.
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.accessSync(path.dirname(file), fs.constants.W_OK);
  withSources((directory) => {
    compile(directory);
    const failure = loadFailure(directory);
    if (failure) throw new Error(`the addon compiled, but does not load: ${failure}`);
    // Writing over a library would crash each process that has it loaded. Renaming does not.
    const partial = `${file}.${process.pid}.partial`;
    try {
      fs.copyFileSync(path.join(directory, ADDON), partial);
      fs.renameSync(partial, file);
    } finally {
      fs.rmSync(partial, { force: true });
    }
  });
  return file;
}

module.exports = { build };
