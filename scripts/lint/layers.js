// Which part of lib/ and native/ may use which. docs/contributing.md says what each one holds.
'use strict';

const { isBuiltin } = require('node:module');
const { posix } = require('node:path');
const { dependencies } = require('../../package.json');
const { PUBLIC } = require('../setup/entries');

/**
 * The directories and top files of lib/, lowest first. Each imports only from the rows above its
 * own, so those of one row know nothing of each other.
 */
const LAYERS = [
  ['package-root'],
  ['backend'],
  ['checks'],
  ['formats', 'sharing', 'values'],
  ['sync'],
  ['snapshots'],
  // The facades.
  ['arrays', 'atomics', 'collections', 'pools', 'ranges', 'trie'],
  ['locks', 'queues', 'sketches'],
  ['cache', 'ordered'],
  // What is written on them.
  ['service'],
  ['adapters', 'cli', 'distributed'],
  // The entries.
  PUBLIC,
];

/** Only those who use these should have to load them. */
const NOT_IN_MAIN_ENTRY = ['adapters', 'cli'];

/** @param {string} file Relative to lib/. */
const partOf = (file) => file.split('/')[0].replace(/\.[cm]?[jt]s$/, '');

/** @param {string} part */
const levelOf = (part) => LAYERS.findIndex((parts) => parts.includes(part));

/** @param {string} file Relative to lib/. */
const backendOf = (file) => /^backend\/(js|native)(\/|$)/.exec(file)?.[1];

/**
 * Why a file may not be where it is, if so.
 * @param {string} file Relative to lib/.
 */
function placeFault(file) {
  if (levelOf(partOf(file)) >= 0) return undefined;
  return `lib/${partOf(file)} has no layer. Give it one in scripts/lint/layers.js.`;
}

/**
 * Even the types of an adapter's host are out: an app may have any version of it, or none.
 * @param {string} request
 */
function packageFault(request) {
  const name = request.split('/', request.startsWith('@') ? 2 : 1).join('/');
  if (isBuiltin(request) || Object.hasOwn(dependencies, name)) return undefined;
  return `${name} is not a dependency. Declare the shape that you need of it.`;
}

/**
 * Why a file may not make an import, if so.
 * @param {string} file Relative to lib/.
 * @param {string} request
 */
function importFault(file, request) {
  if (!request.startsWith('.')) return packageFault(request);
  const target = posix.join(posix.dirname(file), request.split('?')[0]);
  const [from, to] = [partOf(file), partOf(target)];
  if (levelOf(to) < 0) return `${request} is in no layer of lib/.`;

  const backend = backendOf(target);
  if (backend && backend !== backendOf(file) && file !== 'backend/loader.ts') {
    return 'Use the backend interface: only the loader knows which backend it has.';
  }
  if (from === 'index' && NOT_IN_MAIN_ENTRY.includes(to)) {
    return `lib/${to} does not belong in the main entry.`;
  }
  if (from === to || levelOf(to) < levelOf(from)) return undefined;
  return `lib/${from} may not import lib/${to}, which is not in a lower layer.`;
}

const NODE_HEADER = /(^|\/)((napi|node|js_native_api|uv|v8)([-_][\w-]*)?\.h$|(bindings|node|uv)\/)/;

/**
 * The includes that would tie a C++ file to Node, unless it is one of the bindings.
 * @param {string} file Relative to native/.
 * @param {string} source
 */
function nodeIncludes(file, source) {
  if (file === 'addon.cc' || file.startsWith('bindings/')) return [];
  return [...source.matchAll(/^\s*#\s*include\s*[<"](.+?)[>"]/gm)]
    .map(([, header]) => header)
    .filter((header) => NODE_HEADER.test(header));
}

module.exports = { importFault, nodeIncludes, placeFault };
