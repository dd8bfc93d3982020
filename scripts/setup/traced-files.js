// File tracers, such as @vercel/nft and Turbopack, choose what to deploy with an application. They
// copy a file only if they can read its whole path in the code, and the loader computes its paths.
'use strict';

/** What the loader may look for, from the root of the package. */
const TRACED = [
  'package.json',
  'build/Release/shmkit.node',
  'prebuilds/linux-x64/shmkit.glibc.node',
  'prebuilds/linux-x64/shmkit.musl.node',
  'prebuilds/linux-arm64/shmkit.glibc.node',
  'prebuilds/linux-arm64/shmkit.musl.node',
  'prebuilds/win32-x64/shmkit.node',
  'prebuilds/darwin-arm64/shmkit.node',
  'prebuilds/darwin-x64/shmkit.node',
];

/** Code for a file in dist/, which names those paths and never runs. */
const TRACER_HINTS = [
  'function pathsForFileTracers() {',
  "  const path = require('path');",
  ...TRACED.map((file) => `  path.join(__dirname, '../${file}');`),
  '}',
].join('\n');

module.exports = { TRACED, TRACER_HINTS };
