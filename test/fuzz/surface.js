// Finds what a user can call, by reflection, so that nothing new can be missed.
const { EventEmitter } = require('node:events');
const { inspect } = require('node:util');
const { exports: entries } = require('../../package.json');

/** Methods that the types hide as protected or internal. */
const HIDDEN =
  /^(copyOf|freePermits|isReusable|lastToken|replicaOf|restore|shown)$|Counter\.count$/;

const SYMBOLS = [
  ...[Symbol.iterator, Symbol.asyncIterator, Symbol.dispose, Symbol.asyncDispose],
  ...[Symbol.toPrimitive, inspect.custom],
];

const iteratorBase = (generator) =>
  [1, 2, 3].reduce((object) => Object.getPrototypeOf(object), generator());

/** Where a prototype chain stops being ours. */
const FOREIGN = new Set([
  ...[Object, Function, Error, EventEmitter].flatMap((base) => [base, base.prototype]),
  ...[function* () {}, async function* () {}].map(iteratorBase),
  null,
]);

const DATA = [Array, Map, Set, Date, RegExp, Error, Promise, ArrayBuffer, SharedArrayBuffer];

/** Every export of every entry of the package, by name. */
function allExports() {
  const modules = Object.keys(entries)
    .filter((entry) => !entry.endsWith('.json'))
    .map((entry) => require(`shmkit${entry.slice(1)}`));
  return Object.assign({}, ...modules);
}

const isClass = (value) => /^class\b/.test(Function.prototype.toString.call(value));

/**
 * The methods and accessors of `object`, own and inherited, each as
 * `{ name, key, invoke(receiver, args) }`. `owner` begins the names.
 */
function membersOf(owner, object) {
  const members = [];
  const seen = new Set(['constructor', 'prototype']);
  for (let holder = object; !FOREIGN.has(holder); holder = Object.getPrototypeOf(holder)) {
    for (const id of Reflect.ownKeys(holder)) {
      if (seen.has(id) || (typeof id === 'symbol' && !SYMBOLS.includes(id))) continue;
      seen.add(id);
      const key = typeof id === 'symbol' ? `[${id.description}]` : id;
      const name = `${owner}.${key}`;
      if (HIDDEN.test(key) || HIDDEN.test(name)) continue;
      const { value, get, set } = Object.getOwnPropertyDescriptor(holder, id);
      for (const [fn, suffix] of [[value], [get], [set, '=']]) {
        if (typeof fn !== 'function') continue;
        const invoke = (receiver, args) => Reflect.apply(fn, receiver, args);
        members.push({ name: name + (suffix ?? ''), key: key + (suffix ?? ''), invoke });
      }
    }
  }
  return members;
}

/** The members of something that a call returned: none if it is only data. */
function membersOfResult(origin, result) {
  if (typeof result === 'function') {
    return [{ name: `${origin}()`, key: '()', invoke: (_, args) => result(...args) }];
  }
  if (Object(result) !== result || ArrayBuffer.isView(result)) return [];
  if (DATA.some((Type) => result instanceof Type)) return [];
  return membersOf(`${origin}()`, result);
}

module.exports = { allExports, isClass, membersOf, membersOfResult };
