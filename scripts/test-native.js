// npm run test:native [-- none|address|thread|portable|arm64 ...] [ctest options]: the C++ tests,
// built by CMake once for each name. The first three are sanitizers; "address" includes UBSan.
// "portable" tests segments, locks and waits on the path that other POSIX systems take. "arm64"
// cross-compiles the kernel tests, and runs them under qemu-user.
'use strict';

const os = require('node:os');
const { StepError, main, run, say } = require('./setup/process');

/** @type {Record<string, string[]>} */
const BUILDS = {
  none: ['-DSHMKIT_SANITIZE=none'],
  address: ['-DSHMKIT_SANITIZE=address'],
  thread: ['-DSHMKIT_SANITIZE=thread'],
  portable: ['-DSHMKIT_PORTABLE=ON'],
  arm64: [
    '-DCMAKE_SYSTEM_NAME=Linux',
    '-DCMAKE_SYSTEM_PROCESSOR=aarch64',
    '-DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++',
    '-DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64;-L;/usr/aarch64-linux-gnu',
  ],
};

main(() => {
  const args = process.argv.slice(2);
  const firstOption = args.findIndex((arg) => arg.startsWith('-'));
  const ctestOptions = firstOption < 0 ? [] : args.splice(firstOption);
  const names = Object.keys(BUILDS);
  const unknown = args.find((arg) => !names.includes(arg));
  if (unknown !== undefined) {
    throw new StepError(`unknown build "${unknown}": choose from ${names.join(', ')}`);
  }

  const jobs = String(os.availableParallelism());
  for (const name of args.length > 0 ? args : ['none']) {
    say(`C++ tests, build: ${name}`);
    const directory = `.cache/cmake-${name}`;
    run('CMake', 'cmake', ['-S', '.', '-B', directory, ...BUILDS[name]]);
    run('building the C++ tests', 'cmake', ['--build', directory, '--parallel', jobs]);
    const options = ['--output-on-failure', '--no-tests=error', '--parallel', jobs];
    run('ctest', 'ctest', ['--test-dir', directory, ...options, ...ctestOptions], {
      stdio: 'inherit',
    });
  }
});
