// Chooses what in dist/ goes into the package: the packed parts, the declarations that the entries
// reach, and the recipe for the addon. The rest is there for the tests of internals.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { SHIPPED_GYP } = require('../../bin/toolchain');
const { ENTRIES, resolve } = require('./pack');
const { ROOT } = require('./process');
const { listFiles } = require('./stamp');

function reachableDeclarations() {
  const ids = new Set(Object.keys(ENTRIES));
  const fileOf = (/** @type {string} */ id) => `dist/${id}.d.ts`;
  // The loop also visits what it adds.
  for (const id of ids) {
    const file = path.join(ROOT, fileOf(id));
    const text = fs.readFileSync(file, 'utf8');
    for (const [, request] of text.matchAll(/\b(?:from |import |import\()['"](\.[^'"]*)['"]/g)) {
      ids.add(resolve(id, request));
    }
  }
  return [...ids].map(fileOf);
}

function chooseShipped() {
  fs.copyFileSync(path.join(ROOT, 'binding.gyp'), path.join(ROOT, SHIPPED_GYP));
  const shipped = new Set([SHIPPED_GYP, ...reachableDeclarations()]);
  const ignored = listFiles(['dist'])
    .filter((file) => !shipped.has(file) && !file.startsWith('dist/shmkit.'))
    .map((file) => `${file.slice('dist'.length)}\n`);
  fs.writeFileSync(path.join(ROOT, 'dist', '.npmignore'), ignored.join(''));
}

module.exports = { chooseShipped };
