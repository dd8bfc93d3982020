// File tracers, such as @vercel/nft and Turbopack, choose what to deploy with an application. They
// copy a file only if they can read its whole path in the code, and the loader computes its paths.
'use strict';

const { ADDON } = require('../../bin/toolchain');
const { REQUIRED } = require('../prebuild/targets');

/** What the loader may look for, from the root of the package. */
const TRACED = ['package.json', ADDON, ...REQUIRED.map(({ file }) => file)];

/** Code for a file in dist/, which names those paths and never runs. */
const TRACER_HINTS = [
  'function pathsForFileTracers() {',
  "  const path = require('path');",
  ...TRACED.map((file) => `  path.join(__dirname, '../${file}');`),
  '}',
].join('\n');

module.exports = { TRACED, TRACER_HINTS };
