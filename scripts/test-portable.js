// npm run test:portable [-- jest options]: the tests of segments, waits, locks and deaths, against an
// addon that takes the path of POSIX systems other than Linux. It is built in a copy of the
// package, so the usual addon stays as it is, and the two can be made to meet.
'use strict';

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { setUp } = require('./setup');
const { ADDON } = require('./setup/addon');
const { ROOT, StepError, main, run, tool } = require('./setup/process');

const COPY = path.join(ROOT, '.cache', 'portable');
const DIRECTORIES = ['bin', 'dist', 'native', 'scripts', 'test'];
const FILES = ['binding.gyp', 'jest.config.js', 'package.json', 'package-lock.json'];

const TESTS = [
  'backend/(damaged-header|directory|participants|paused-holder|portable|start-up)',
  'cli/inspector',
  'collections/(concurrency|expiry)',
  'sharing/sharing',
  'cache/fetch-across',
  'atomics/shared-value',
  'locks/',
  'queues/(queue-waits|queue-workers|ring-buffer)',
  'soak/',
  'sync/',
];

/** How the usual addon reaches a futex, and reserves space. */
const LINUX_IMPORTS = /\b(syscall|posix_fallocate(64)?)\b/g;

function copyPackage() {
  for (const entry of [...DIRECTORIES, ...FILES]) {
    const target = path.join(COPY, entry);
    fs.rmSync(target, { recursive: true, force: true });
    // With their times, so that make compiles only what has changed.
    fs.cpSync(path.join(ROOT, entry), target, { recursive: true, preserveTimestamps: true });
  }
  const modules = path.join(COPY, 'node_modules');
  fs.rmSync(modules, { force: true });
  fs.symlinkSync(path.join(ROOT, 'node_modules'), modules);
}

/** @param {string} root */
function linuxImports(root) {
  const addon = path.join(root, ADDON);
  if (!fs.existsSync(addon)) throw new StepError(`${addon} could not be built`);
  return execFileSync('nm', ['-Du', addon], { encoding: 'utf8' }).match(LINUX_IMPORTS) ?? [];
}

main(() => {
  if (process.platform !== 'linux') {
    throw new StepError('only Linux has two paths: here, npm test covers the only one');
  }
  delete process.env.SHMKIT_PORTABLE;
  setUp([]);
  if (linuxImports(ROOT).length === 0) throw new StepError('the usual addon uses no Linux call');

  copyPackage();
  process.env.SHMKIT_PORTABLE = '1';
  require(path.join(COPY, 'scripts', 'setup', 'addon')).buildAddon();
  const found = linuxImports(COPY);
  if (found.length > 0) throw new StepError(`the portable addon calls ${found.join(', ')}`);

  const patterns = TESTS.map((pattern) => `/test/${pattern}`);
  const args = [...patterns, '--selectProjects=native', ...process.argv.slice(2)];
  run('Jest', process.execPath, [tool('jest'), ...args], {
    cwd: COPY,
    env: { ...process.env, SHMKIT_TEST_FUTEX_PACKAGE: ROOT, NODE_EXTRA_CA_CERTS: undefined },
  });
});
