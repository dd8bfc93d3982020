// Makes one prebuilt binary with prebuildify.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const {
  gypEnvironment,
  hostCompiler,
  obstacle,
  withSources,
  works,
} = require('../../bin/toolchain');
const { ROOT, StepError, run, tool } = require('../setup/process');
const { newerNeeds } = require('./symbols');
const { record, remove, sourceDigest } = require('./targets');

/** @typedef {import('./targets').Target} Target */

/** @type {Record<string, string>} */
const TRIPLES = { x64: 'x86_64-linux-gnu', arm64: 'aarch64-linux-gnu' };

/** @param {Target} target */
function toolsFor({ arch }) {
  if (arch === process.arch) return { compiler: hostCompiler(), strip: 'strip' };
  return { compiler: `${TRIPLES[arch]}-g++`, strip: `${TRIPLES[arch]}-strip` };
}

/**
 * Throws unless this machine has the tools for a target.
 * @param {Target} target
 */
function checkTools(target) {
  const reason = obstacle();
  if (reason) throw new StepError(`cannot prebuild: ${reason}`);
  const { compiler } = toolsFor(target);
  if (!works(compiler)) {
    throw new StepError(
      `${target.name} needs ${compiler}. Install it (Debian and Ubuntu: ` +
        `g++-${TRIPLES[target.arch].replace('_', '-')}), or run \`npm run prebuild -- host\`.`,
    );
  }
  if (target.libc === 'glibc' && !works('readelf')) {
    throw new StepError('readelf, from binutils, was not found');
  }
}

/** @param {Target} target */
function compile(target) {
  const { name, arch, libc, file } = target;
  const { compiler, strip } = toolsFor(target);
  const sources = sourceDigest();
  remove(file);
  withSources((directory) => {
    // A release must not take on the flags of whoever builds it, such as -march=native.
    const flags = { CFLAGS: '', CPPFLAGS: '', CXXFLAGS: '', LDFLAGS: '', SHMKIT_PORTABLE: '' };
    if (libc === 'glibc') {
      const [command, ...args] = compiler.trim().split(/\s+/);
      args.push('-std=c++17', '-O2', '-fPIC', '-ffunction-sections', '-fdata-sections', '-c');
      args.push(path.join(__dirname, 'old_runtime.cc'), '-o', 'old_runtime.o');
      run(`compiling for ${name}`, command, args, { cwd: directory });
      flags.LDFLAGS = '../old_runtime.o -Wl,--gc-sections';
    }
    const options = [
      ...['--name', 'shmkit', '--napi', '--target', process.versions.node, '--arch', arch],
      ...['--strip', '--strip-bin', strip, '--node-gyp', tool('node-gyp')],
      ...(libc ? ['--tag-libc', libc] : []),
    ];
    run(`building ${name}`, process.execPath, [tool('prebuildify'), ...options], {
      cwd: directory,
      env: { ...gypEnvironment(), ...flags, CXX: compiler, npm_config_loglevel: 'error' },
    });

    const built = path.join(directory, file);
    const needs = libc === 'glibc' ? newerNeeds(built) : [];
    if (needs.length > 0) {
      throw new StepError(
        `${name} would not load on a glibc 2.28 system. It needs:\n  ${needs.join('\n  ')}\n` +
          'Avoid these, define them in scripts/prebuild/old_runtime.cc, or use an older compiler.',
      );
    }
    fs.cpSync(built, path.join(ROOT, file));
  });
  record(file, sources);
}

module.exports = { checkTools, compile };
