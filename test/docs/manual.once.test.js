// The manual covers every export, and whatever it or the source points to is there.
const fs = require('node:fs');
const path = require('node:path');
const manifest = require('../../package.json');
const { anchors, codeBlocks, codeSpans, relativeLinks } = require('./markdown');
const { PAGES, ROOT, read } = require('./pages');

const CHOOSING = 'docs/choosing.md';
const SOURCE_DIRECTORIES = ['bench', 'bin', 'examples', 'lib', 'native', 'scripts', 'test'];

const EXPORTS = Object.keys(manifest.exports)
  .filter((entry) => entry !== './package.json')
  .flatMap((entry) => Object.keys(require(path.posix.join(manifest.name, entry))));

/** The identifiers in the inline code of some pages. */
function namesIn(pages) {
  const spans = pages.flatMap((page) => codeSpans(read(page)));
  return new Set(spans.flatMap((span) => span.match(/\w+/g) ?? []));
}

/** Whether a link in `page` leads to a file, and to a heading if it names one. */
function resolves(link, page) {
  const [file, anchor] = link.split('#').map(decodeURIComponent);
  const target = path.join(ROOT, file ? path.join(path.dirname(page), file) : page);
  if (!fs.existsSync(target)) return false;
  return !anchor || !target.endsWith('.md') || anchors(read(target)).includes(anchor);
}

test('every export is named on a page besides the table of structures', () => {
  const named = namesIn(PAGES.filter((page) => page !== CHOOSING));
  expect(EXPORTS).toEqual(expect.arrayContaining(['SharedMap', 'TieredCache']));
  expect(EXPORTS.filter((name) => !named.has(name))).toEqual([]);
});

test('the table of structures has every class', () => {
  const named = namesIn([CHOOSING]);
  const classes = EXPORTS.filter((name) => /^[A-Z]/.test(name) && name !== 'ShmkitError');
  expect(classes.filter((name) => !named.has(name))).toEqual([]);
});

test('the README links to every page', () => {
  const linked = ['README.md', ...relativeLinks(read('README.md'))];
  expect(PAGES.filter((page) => !linked.includes(page))).toEqual([]);
});

test.each(PAGES)('the links, source paths and npm scripts in %s exist', (page) => {
  const text = read(page);
  // In lower case, since capitals mark a placeholder.
  const isSourcePath = new RegExp(`^(${SOURCE_DIRECTORIES.join('|')})/[a-z0-9_./-]+$`);
  const paths = codeSpans(text).filter((span) => isSourcePath.test(span));
  const scripts = [...text.matchAll(/npm run ([a-z][\w:]*)/g)].map(([, name]) => name);
  expect([
    ...relativeLinks(text).filter((link) => !resolves(link, page)),
    ...paths.filter((file) => !fs.existsSync(path.join(ROOT, file))),
    ...scripts.filter((name) => !(name in manifest.scripts)),
  ]).toEqual([]);
});

test('the pages that comments and messages name exist', () => {
  const links = SOURCE_DIRECTORIES.flatMap((directory) =>
    fs
      .readdirSync(path.join(ROOT, directory), { recursive: true })
      .filter((file) => /\.(ts|js|cc|h)$/.test(file))
      .flatMap(
        (file) => read(path.join(directory, file)).match(/docs\/[\w-]+\.md(#[\w-]+)?/g) ?? [],
      ),
  );
  expect(links).toContain('docs/formats.md');
  expect(links.filter((link) => !resolves(link, 'README.md'))).toEqual([]);
});

test('blocks, spans, links and headings are found in a page', () => {
  const page = [
    '# `X.open()` and more',
    '[a](a.md#top) [b](https://example.com) `c[0](d)`',
    '  ```js',
    '  # e[0](f)',
    '  ```',
    '[g]: ../g.md',
  ].join('\n');
  expect(codeBlocks(page)).toEqual([{ language: 'js', code: '  # e[0](f)\n', line: 3 }]);
  expect(codeSpans(page)).toEqual(['X.open()', 'c[0](d)']);
  expect(relativeLinks(page)).toEqual(['a.md#top', '../g.md']);
  expect(anchors(page)).toEqual(['xopen-and-more']);
});
