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

/** The library's files, whose comments are the API reference. */
const SOURCES = fs
  .readdirSync(path.join(ROOT, 'lib'), { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => path.posix.join('lib', ...file.split(path.sep)));

/** A source file without the stars that begin its comments' lines, so that they read as Markdown. */
const readComments = (file) => read(file).replace(/^ +\* ?/gm, '');

module.exports = { PAGES, ROOT, SOURCES, read, readComments };
