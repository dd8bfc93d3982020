// Builds the native addon with node-gyp, where this machine can.
'use strict';

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ADDON, nodePrefix, obstacle } = require('../../bin/toolchain');
const { remove, staleBinaries } = require('../prebuild/targets');
const { ROOT, StepError, run, say, tool } = require('./process');
const { listFiles, stamp } = require('./stamp');

/** @param {string[]} args */
function nodeGyp(...args) {
  const prefix = nodePrefix();
  const headers = prefix ? [`--nodedir=${prefix}`] : [];
  const command = [tool('node-gyp'), ...args, ...headers, '--loglevel=error'];
  run('building the native addon', process.execPath, command);
}

/** Brings the addon up to date. With no tools for that, says so and leaves the fallback to run. */
function buildAddon() {
  const { CXXFLAGS, LDFLAGS, SHMKIT_PORTABLE } = process.env;
  const target = [
    process.platform,
    process.arch,
    process.version,
    CXXFLAGS,
    LDFLAGS,
    SHMKIT_PORTABLE,
  ];
  const inputs = ['binding.gyp', 'package-lock.json'];
  const build = stamp('addon', {
    inputs: [...inputs, 'native'],
    outputs: [ADDON],
    settings: target,
  });
  if (build.current) return;

  // An addon from older sources must not be loaded, whether or not a new one can be built.
  fs.rmSync(path.join(ROOT, ADDON), { force: true });
  const reason = obstacle();
  if (reason) {
    staleBinaries().forEach(remove);
    say(`${reason}, so the JavaScript fallback is used`);
    return;
  }

  say('building the native addon');
  const configure = stamp('addon-configure', {
    inputs,
    outputs: ['build/Makefile', 'build/config.gypi'],
    settings: [target, ROOT, listFiles(['native'])],
  });
  if (!configure.current) {
    nodeGyp('configure');
    configure.record();
  }
  nodeGyp('build', `--jobs=${os.availableParallelism()}`);
  build.record();
}

/** What a tool needs in order to read native/ without node-gyp. */
function compilerFlags() {
  const prefix = nodePrefix();
  if (!prefix) throw new StepError(`Node's headers are needed, and ${process.execPath} has none`);
  return [
    '-std=c++17',
    '-Inative',
    `-isystem${path.join(prefix, 'include', 'node')}`,
    '-isystemnode_modules/node-addon-api',
    '-DNAPI_VERSION=8',
    '-DNAPI_CPP_EXCEPTIONS',
    '-DNODE_ADDON_API_DISABLE_DEPRECATED',
    '-DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
  ];
}

module.exports = { ADDON, buildAddon, compilerFlags, nodePrefix };
