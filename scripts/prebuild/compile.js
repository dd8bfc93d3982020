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
const { faultsOf } = require('./faults');
const { hostTarget, record, remove, sourceDigest } = require('./targets');
const { findZig, zigEnvironment } = require('./zig');

/** @typedef {import('./targets').Target} Target */

/** @type {Record<string, string>} */
const TRIPLES = { x64: 'x86_64-linux-gnu', arm64: 'aarch64-linux-gnu' };

/** @param {Target} target */
const needsZig = ({ name, libc }) => libc !== 'glibc' && name !== hostTarget().name;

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
  if (needsZig(target)) findZig();
  else if (!works(compiler)) {
    throw new StepError(
      `${target.name} needs ${compiler}. Install it (Debian and Ubuntu: ` +
        `g++-${TRIPLES[target.arch].replace('_', '-')}), or run \`npm run prebuild -- host\`.`,
    );
  }
  if (target.platform === 'linux' && !works('readelf')) {
    throw new StepError('readelf, from binutils, was not found');
  }
}

/**
 * The variables that make node-gyp build for `target` with GCC, or with this machine's compiler.
 * @param {Target} target
 * @param {string} directory
 */
function systemEnvironment(target, directory) {
  const { compiler } = toolsFor(target);
  if (target.libc !== 'glibc') return { CXX: compiler };
  const [command, ...args] = compiler.trim().split(/\s+/);
  args.push('-std=c++17', '-O2', '-fPIC', '-ffunction-sections', '-fdata-sections', '-c');
  args.push(path.join(__dirname, 'old_runtime.cc'), '-o', 'old_runtime.o');
  run(`compiling for ${target.name}`, command, args, { cwd: directory });
  return { CXX: compiler, LDFLAGS: '../old_runtime.o -Wl,--gc-sections' };
}

/** @param {Target} target */
function compile(target) {
  const { name, platform, arch, libc, file } = target;
  const sources = sourceDigest();
  remove(file);
  withSources((directory) => {
    // A release must not take on the flags of whoever builds it, such as -march=native.
    const flags = { CFLAGS: '', CPPFLAGS: '', CXXFLAGS: '', LDFLAGS: '', SHMKIT_PORTABLE: '' };
    const toolchain = (needsZig(target) ? zigEnvironment : systemEnvironment)(target, directory);
    const options = [
      ...['--name', 'shmkit', '--napi', '--target', process.versions.node],
      ...['--platform', platform, '--arch', arch, '--node-gyp', tool('node-gyp')],
      // Zig strips as it links, and so before it signs.
      ...(needsZig(target) ? [] : ['--strip', '--strip-bin', toolsFor(target).strip]),
      ...(libc ? ['--tag-libc', libc] : []),
    ];
    run(`building ${name}`, process.execPath, [tool('prebuildify'), ...options], {
      cwd: directory,
      env: { ...gypEnvironment(), ...flags, ...toolchain, npm_config_loglevel: 'error' },
    });

    const built = path.join(directory, file);
    const faults = faultsOf(built, target);
    if (faults.length > 0)
      throw new StepError(`${name} is unfit to ship:\n  ${faults.join('\n  ')}`);
    fs.cpSync(built, path.join(ROOT, file));
  });
  record(file, sources);
}

module.exports = { checkTools, compile };
