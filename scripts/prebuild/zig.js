// Zig as the compiler for musl, macOS and Windows. It brings each system's headers, and links its
// own libc++ into the binary.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { works } = require('../../bin/toolchain');
const { ROOT, StepError, run, say } = require('../setup/process');
const { OLDEST_MACOS } = require('./mach-o');

/** @typedef {import('./targets').Target} Target */

/** Exact, because each release of Zig has another libc++ and another linker. */
const VERSION = '0.15.2';
const FETCHED = path.join(ROOT, '.cache', `zig-${VERSION}`);

/**
 * By platform: its names in Zig and in gyp, and the options of its linker.
 * @type {Record<string, { zig: string, gyp: string, link: string[] }>}
 */
const SYSTEMS = {
  linux: {
    zig: 'linux-musl',
    gyp: 'linux',
    // See binding.gyp for the first.
    link: ['-Wl,-z,nodelete', `-Wl,--version-script=${path.join(__dirname, 'exports.map')}`],
  },
  darwin: {
    zig: `macos.${OLDEST_MACOS}`,
    gyp: 'mac',
    // The padding is room for the load command that a packager's codesign adds.
    link: ['-Wl,-undefined,dynamic_lookup', '-Wl,-dead_strip', '-Wl,-headerpad,0x1000'],
  },
  win32: { zig: 'windows-gnu', gyp: 'win', link: [] },
};

/** @param {string} command */
const isWanted = (command) =>
  spawnSync(command, ['version'], { encoding: 'utf8' }).stdout?.trim() === VERSION;

/** The command for Zig, which is fetched if this machine has none. */
function findZig() {
  const { ZIG } = process.env;
  if (ZIG) {
    if (!isWanted(ZIG)) throw new StepError(`ZIG must name Zig ${VERSION}; got '${ZIG}'`);
    return ZIG.includes('/') ? path.resolve(ZIG) : ZIG;
  }
  const fetched = path.join(FETCHED, 'bin', 'zig');
  const present = ['zig', fetched].find(isWanted);
  if (present) return present;
  if (!works('micromamba')) {
    throw new StepError(
      `the binaries for musl, macOS and Windows need Zig ${VERSION}. Put it on the PATH, name it ` +
        'in ZIG, or install micromamba to have it fetched. `npm run prebuild -- host` needs none.',
    );
  }
  say(`fetching Zig ${VERSION}`);
  fs.rmSync(FETCHED, { recursive: true, force: true });
  const from = ['--override-channels', '--channel', 'conda-forge', `zig=${VERSION}`];
  run('fetching Zig', 'micromamba', ['create', '--yes', '--quiet', '--prefix', FETCHED, ...from]);
  return fetched;
}

/** @param {Target} target */
function compilerCommand({ platform, arch }) {
  const triple = `${arch === 'x64' ? 'x86_64' : 'aarch64'}-${SYSTEMS[platform].zig}`;
  // It lets a function ask for AVX-512. All other code keeps to the first x64 CPUs.
  const cpu = arch === 'x64' ? ['-mcpu=x86_64+evex512'] : [];
  return [findZig(), 'c++', '-target', triple, ...cpu, '-O3', '-s', '-fPIC'];
}

const quote = (/** @type {string} */ word) => `'${word.replaceAll("'", "'\\''")}'`;

/**
 * The variables that make node-gyp build for `target`.
 * @param {Target} target
 * @param {string} directory The one that `withSources` made.
 */
function zigEnvironment(target, directory) {
  const { gyp, link } = SYSTEMS[target.platform];
  const compiler = compilerCommand(target).map(quote).join(' ');
  /** @param {string} name @param {string[]} lines */
  const script = (name, lines) => {
    const text = ['#!/bin/sh', `# Zig ${VERSION}`, ...lines, ''].join('\n');
    fs.writeFileSync(path.join(directory, name), text, { mode: 0o755 });
    return `../${name}`;
  };
  const compile = script('zig-c++', [`exec ${compiler} "$@"`]);
  return {
    GYP_DEFINES: `OS=${gyp}`,
    // There is no C. gyp runs this only to ask whether the target is WebAssembly.
    CC: 'true',
    // Zig caches no object when make asks for its dependencies.
    CXX: works('ccache') ? `ccache ${compile}` : compile,
    CCACHE_COMPILERCHECK: 'content',
    CCACHE_DEPEND: '1',
    // Node gives the first two to gyp for Linux alone.
    CXXFLAGS: '-std=gnu++17 -fno-rtti -ffunction-sections -Werror=unguarded-availability',
    // gyp writes options for this machine's linker, and names import libraries of Visual C++.
    // Only the objects, the other libraries and the output are kept.
    LINK: script('zig-link', [
      'for word; do',
      '  shift',
      '  case $word in -Wl,* | -l*.lib*) ;; -l* | -o | *.o | *.node) set -- "$@" "$word" ;; esac',
      'done',
      // The linker for Windows would take it for more arguments.
      'unset LINK',
      `exec ${compiler} -shared ${link.map(quote).join(' ')} "$@"`,
    ]),
  };
}

module.exports = { findZig, zigEnvironment };
