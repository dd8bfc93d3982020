// Tests are plain JavaScript against the compiled package. A file's name says where it runs:
//
//   *.test.js             on each backend
//   *.native.test.js      on the native backend only
//   *.js-backend.test.js  on the fallback only
//   *.once.test.js        once, on the native backend if it is built
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { ADDON } = require('./scripts/setup/addon');

const hasAddon = fs.existsSync(path.join(__dirname, ADDON));
if (!hasAddon) {
  // Windows cannot build the addon. test/platforms runs the prebuilt one.
  if (process.env.CI && process.platform !== 'win32') {
    throw new Error(`${ADDON} is not built, and CI must test both backends`);
  }
  console.error(
    `\nNATIVE TESTS ARE SKIPPED: ${ADDON} is not built. Only the fallback is tested.\n`,
  );
}

/**
 * @param {string} displayName
 * @param {'native' | 'js'} backend
 * @param {string[]} files
 * @returns {import('jest').Config}
 */
function project(displayName, backend, files) {
  return {
    displayName,
    roots: ['<rootDir>/test'],
    testMatch: files,
    transform: {},
    testEnvironment: '<rootDir>/test/support/sandbox.js',
    globals: { SHMKIT_TEST_BACKEND: backend },
    setupFilesAfterEnv: ['<rootDir>/test/support/setup.js'],
  };
}

const shared = ['**/*.test.js', '!**/*.once.test.js'];

module.exports = {
  // A limit for hangs, wide enough for a loaded machine.
  testTimeout: 60_000,
  // The default leaves a core for the main process, which on two cores means running in band.
  maxWorkers: '100%',
  testSequencer: '<rootDir>/test/support/sequencer.js',
  projects: [
    ...(hasAddon ? [project('native', 'native', [...shared, '!**/*.js-backend.test.js'])] : []),
    project('js', 'js', [...shared, '!**/*.native.test.js']),
    project('once', hasAddon ? 'native' : 'js', ['**/*.once.test.js']),
  ],
};
