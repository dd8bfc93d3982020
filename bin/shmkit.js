#!/usr/bin/env node
// Starts the command, lib/cli/, which loads the library only if it needs to.
'use strict';

const { main } = require('../dist/shmkit.cli.js');

// The reader has seen enough, as `head` does.
process.stdout.on('error', (error) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

const host = {
  version: require('../package.json').version,
  loadLibrary: () => require('../dist/index.js'),
  build: (force) => require('./build').build(force),
};

main(process.argv.slice(2), host).then((code) => {
  process.exitCode = code;
});
