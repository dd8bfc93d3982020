#!/usr/bin/env node
// Starts the command, lib/cli/, on the same packed parts that `require('shmkit')` loads.
'use strict';

const { main } = require('../dist/shmkit.load.js')('cli', 'cli/main');

// The reader has seen enough, as `head` does.
process.stdout.on('error', (error) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

const host = {
  version: require('../package.json').version,
  loadLibrary: () => require('../dist/shmkit.js'),
  build: (force) => require('./build').build(force),
};

main(process.argv.slice(2), host).then((code) => {
  process.exitCode = code;
});
