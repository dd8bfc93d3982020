// What it takes to compile the addon. The scripts of a clone use this before anything is installed
// or compiled, so it is plain JavaScript; `npm run typecheck` checks its JSDoc types.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const ROOT = path.dirname(__dirname);

/** Where node-gyp leaves the addon, and where the loader looks first. */
const ADDON = 'build/Release/shmkit.node';

/** The package's copy of binding.gyp. At the root, it would make npm compile at every install. */
const SHIPPED_GYP = 'dist/addon.gyp';

/** The prefix of the running Node, if its headers came with it; node-gyp then downloads nothing. */
function nodePrefix() {
  const prefix = path.resolve(fs.realpathSync(process.execPath), '..', '..');
  return fs.existsSync(path.join(prefix, 'include', 'node', 'node_api.h')) ? prefix : undefined;
}

/** @param {string} commandLine May have several words, as in CXX="ccache g++". */
function works(commandLine) {
  const [command, ...args] = commandLine.trim().split(/\s+/);
  return spawnSync(command, [...args, '--version'], { stdio: 'ignore' }).status === 0;
}

/** The command line of the compiler that node-gyp will use. */
function hostCompiler() {
  return process.env.CXX || (process.platform === 'linux' ? 'g++' : 'c++');
}

/**
 * Why the addon cannot be built here, if it cannot. This is settled before the build and never from
 * its failure, so that an error in the source is not mistaken for a missing compiler.
 */
function obstacle() {
  if (process.platform === 'win32')
    return 'the addon for Windows is built on Linux, by npm run prebuild';
  const { MAKE, PYTHON, npm_config_python } = process.env;
  const compiler = hostCompiler();
  if (!works(compiler)) return `no C++ compiler was found (tried ${compiler}; CXX names another)`;
  if (![MAKE, 'make', 'gmake'].some((make) => make && works(make))) return 'make was not found';
  if (![npm_config_python, PYTHON, 'python3', 'python'].some((python) => python && works(python))) {
    return 'Python, which node-gyp needs, was not found';
  }
  return undefined;
}

/** The environment for node-gyp: every core and this Node's headers, unless the user says otherwise. */
function gypEnvironment() {
  return {
    JOBS: String(os.availableParallelism()),
    npm_config_nodedir: nodePrefix(),
    ...process.env,
  };
}

/**
 * Calls `use` with a temporary directory that holds all that node-gyp needs. A build there disturbs
 * no binary in use, and make never sees the package's own path, which may have a space in it. The
 * layout is a clone's, so a compiler cache serves both.
 * @template T
 * @param {(directory: string) => T} use
 */
function withSources(use) {
  const directory = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'shmkit-build-')));
  /** @param {string} from @param {string} to */
  const copy = (from, to) =>
    fs.cpSync(path.resolve(ROOT, from), path.join(directory, to), { recursive: true });
  // Ctrl-C reaches the compiler too. Outliving it lets the directory be removed.
  const outlive = () => {};
  process.on('SIGINT', outlive);
  try {
    copy(
      fs.existsSync(path.join(ROOT, 'binding.gyp')) ? 'binding.gyp' : SHIPPED_GYP,
      'binding.gyp',
    );
    copy('native', 'native');
    copy(path.dirname(require.resolve('node-addon-api')), 'node_modules/node-addon-api');
    return use(directory);
  } finally {
    fs.rmSync(directory, { recursive: true, force: true });
    process.off('SIGINT', outlive);
  }
}

module.exports = {
  ADDON,
  SHIPPED_GYP,
  gypEnvironment,
  hostCompiler,
  nodePrefix,
  obstacle,
  withSources,
  works,
};
