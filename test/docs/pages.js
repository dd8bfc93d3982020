// The pages of the manual.
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.resolve(__dirname, '../..');

const read = (file) => fs.readFileSync(path.resolve(ROOT, file), 'utf8').replaceAll('\r\n', '\n');

/** Their paths from the root, with forward slashes. */
const PAGES = ['.', 'docs']
  .flatMap((parent) =>
    fs.readdirSync(path.join(ROOT, parent)).map((file) => path.posix.join(parent, file)),
  )
  .filter((file) => file.endsWith('.md'));

module.exports = { PAGES, ROOT, read };
