// The modules of lib/ that get a file of their own name in dist/. Each is named by its path in
// lib/, without the extension.
'use strict';

const path = require('node:path');
const { exports: subpaths } = require('../../package.json');

/** What users can load. The line `"./x": "./dist/x.js"` in package.json publishes lib/x.ts. */
const PUBLIC = Object.values(subpaths)
  .filter((file) => file.endsWith('.js'))
  .map((file) => path.posix.basename(file, '.js'));

/** What bin/shmkit.js starts. */
const COMMAND = 'cli/main';

module.exports = { COMMAND, PUBLIC };
