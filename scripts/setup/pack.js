// Packs tsc's output for loading. Node takes half a millisecond for each file and a millisecond for
// each 20 KB, so neither a file for each module nor one bundle is quick. Each directory of lib/
// becomes one part instead, which is loaded when an export first needs it.
//
// The files that the parts are made from stay in dist/, for the tests of internals.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('./process');
const { listFiles } = require('./stamp');

/** The packed file that stands for each module of re-exports. */
const ENTRIES = {
  index: 'shmkit.js',
  keyv: 'shmkit.keyv.js',
  redis: 'shmkit.redis.js',
  'express-rate-limit': 'shmkit.express-rate-limit.js',
};

/** Loaded by every entry: the backend is chosen, and starts to watch threads, at `require`. */
const EAGER = 'backend/loader';

/** Each `require` of this directory gets a copy of its own: lib/arrays/by-type.ts says why. */
const COPIED = 'arrays/typed/';

/** The suffix, such as `-3`, that tells the ids and the part of each copy apart. */
const copies = /** @type {string[]} */ ([]);

const dist = (/** @type {string} */ file) => path.join(ROOT, 'dist', file);

/** @param {string} id A module's path in dist/, without its extension. */
function partOf(id) {
  if (id.startsWith('backend/js/')) return 'fallback';
  if (id.startsWith('values/packed/')) return 'packed';
  return id.includes('/') ? id.split('/')[0] : 'backend';
}

/**
 * The id of the module that a relative request names.
 * @param {string} from
 * @param {string} request
 */
function resolve(from, request) {
  const id = path.posix.join(path.posix.dirname(from), request);
  return fs.existsSync(dist(`${id}.js`)) ? id : `${id}/index`;
}

/** @param {string} id @param {string} copy The suffix of the copy that this module is in. */
function definition(id, copy = '') {
  const source = fs
    .readFileSync(dist(`${id}.js`), 'utf8')
    .replace(/\brequire\(['"](\.[^'"]*)['"]\)/g, (_, request) => {
      const target = resolve(id, request);
      if (!target.startsWith(COPIED)) return `__load('${partOf(target)}', '${target}')`;
      if (!copy) copies.push(`-${copies.length}`);
      const suffix = copy || copies.at(-1);
      return `__load('typed${suffix}', '${target}${suffix}')`;
    });
  return `'${id}${copy}'(exports, __load) {\n${source}\n},`;
}

/** @param {string} file @param {string[]} lines */
function write(file, lines) {
  // This drops the comments, which are a third of the text.
  const { code } = require('esbuild').transformSync(["'use strict';", ...lines].join('\n'));
  fs.writeFileSync(dist(file), code);
}

/** @param {string} part @param {string[]} ids @param {string} [copy] */
function writePart(part, ids, copy) {
  write(`shmkit.${part}.js`, [
    'module.exports = {',
    ...ids.map((id) => definition(id, copy)),
    '};',
  ]);
}

/** @param {string[]} parts */
function writeLoader(parts) {
  // Each require names its file in full, so that a user's bundler can follow it.
  write('shmkit.load.js', [
    `const parts = {${parts.map((part) => `'${part}': () => require('./shmkit.${part}.js')`)}};`,
    'const definitions = {};',
    'const modules = new Map();',
    'module.exports = function load(part, id) {',
    '  if (modules.has(id)) return modules.get(id);',
    '  const exports = {};',
    '  (definitions[part] ??= parts[part]())[id](exports, load);',
    '  modules.set(id, exports);',
    '  return exports;',
    '};',
  ]);
}

/** @param {string} id @param {string} file */
function writeEntry(id, file) {
  const source = fs.readFileSync(dist(`${id}.js`), 'utf8');
  const imports = [...source.matchAll(/^var (\w+) = require\("(.+)"\);$/gm)];
  const homes = new Map(imports.map(([, alias, request]) => [alias, resolve(id, request)]));
  const exported = [...source.matchAll(/\(exports, "(\w+)", \{.* return (\w+)\.(\w+);/g)];
  write(file, [
    `const load = require('./shmkit.load.js');`,
    `load('backend', '${EAGER}');`,
    ...[...homes.keys()].map((alias) => `let ${alias};`),
    `Object.defineProperty(exports, '__esModule', { value: true });`,
    'Object.defineProperties(exports, {',
    ...exported.map(([, name, alias, original]) => {
      const home = String(homes.get(alias));
      const value = `(${alias} ??= load('${partOf(home)}', '${home}')).${original}`;
      return `${name}: { enumerable: true, get: () => ${value} },`;
    }),
    '});',
  ]);
  // Never run. It is how Node learns the names that `import` can ask for.
  const names = exported.map(([, name]) => name).join(', ');
  fs.appendFileSync(dist(file), `0 && (module.exports = { ${names} });\n`);
}

function pack() {
  const ids = listFiles(['dist'])
    .filter((file) => file.endsWith('.js'))
    .map((file) => file.replaceAll('\\', '/').slice('dist/'.length, -'.js'.length))
    .filter((id) => !(id in ENTRIES));
  const copied = ids.filter((id) => id.startsWith(COPIED));
  const single = ids.filter((id) => !id.startsWith(COPIED));
  const parts = [...new Set(single.map(partOf))];
  copies.length = 0;
  for (const part of parts)
    writePart(
      part,
      single.filter((id) => partOf(id) === part),
    );
  for (const copy of copies) writePart(`typed${copy}`, copied, copy);
  writeLoader([...parts, ...copies.map((copy) => `typed${copy}`)]);
  for (const [id, file] of Object.entries(ENTRIES)) writeEntry(id, file);
}

module.exports = { ENTRIES, pack, resolve };
