// A copy of the built package, outside the checkout, whose binary a test may spoil.
const fs = require('node:fs');
const path = require('node:path');
const { scratchDirectory } = require('./cleanup');

const ROOT = path.resolve(__dirname, '../..');
const BINARY = 'build/Release/shmkit.node';

/** Installs the package with a binary at `place` made from the real one's bytes, or with none. */
function install(change, place = BINARY) {
  const copy = path.join(fs.realpathSync(scratchDirectory()), 'node_modules/shmkit');
  fs.mkdirSync(path.dirname(path.join(copy, place)), { recursive: true });
  const filter = (file) => !/\.(ts|map)$/.test(file);
  for (const part of ['package.json', 'bin', 'dist']) {
    fs.cpSync(path.join(ROOT, part), path.join(copy, part), { recursive: true, filter });
  }
  const bytes = change(fs.readFileSync(path.join(ROOT, BINARY)));
  if (bytes) fs.writeFileSync(path.join(copy, place), bytes);
  return copy;
}

module.exports = { BINARY, install };
