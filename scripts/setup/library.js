// Makes dist/: the bundle, the declarations that the entries reach, and the recipe for the addon.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { SHIPPED_GYP } = require('../../bin/toolchain');
const { PUBLIC } = require('./entries');
const { ROOT, run, tool } = require('./process');

/** Kept between builds, so that tsc checks only what a change can affect. */
const DECLARATIONS = path.join(ROOT, '.cache', 'declarations');

/** What the result depends on, besides the TypeScript and its settings. */
const LIBRARY_INPUTS = ['binding.gyp', 'package.json', 'test/internals.json'];

function copyDeclarations() {
  const names = new Set(PUBLIC);
  // The loop also visits what it adds.
  for (const name of names) {
    const file = `${name}.d.ts`;
    const text = fs.readFileSync(path.join(DECLARATIONS, file), 'utf8');
    fs.cpSync(path.join(DECLARATIONS, file), path.join(ROOT, 'dist', file));
    for (const [, request] of text.matchAll(/\b(?:from |import |import\()['"](\.[^'"]*)['"]/g)) {
      const target = path.posix.join(path.posix.dirname(name), request);
      names.add(fs.existsSync(path.join(ROOT, 'lib', `${target}.ts`)) ? target : `${target}/index`);
    }
  }
}

function buildLibrary() {
  run('compiling lib/', process.execPath, [
    tool('typescript', 'tsc'),
    ...['--project', 'tsconfig.json', '--emitDeclarationOnly', '--outDir', DECLARATIONS],
    ...['--incremental', '--tsBuildInfoFile', path.join(DECLARATIONS, 'tsbuildinfo')],
  ]);
  run('bundling lib/', process.execPath, [path.join(__dirname, 'bundle.js')]);
  copyDeclarations();
  fs.copyFileSync(path.join(ROOT, 'binding.gyp'), path.join(ROOT, SHIPPED_GYP));
}

module.exports = { LIBRARY_INPUTS, buildLibrary };
