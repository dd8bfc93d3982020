// The two forms that release 1 gave an object. They are still written where they are smaller, and
// where that release may have to read them.

import { isProxy } from 'node:util/types';
import type { ErrorCodes } from './structured-clone';
import { Tag, type Tagged } from './tags';

let clones: typeof import('./structured-clone') | undefined;

/** V8's serialization format, loaded on first need. */
export function structuredClones(): typeof import('./structured-clone') {
  return (clones ??= require('./structured-clone') as typeof import('./structured-clone'));
}

/** Encodes an object as JSON if that keeps it exactly, and otherwise in V8's format. */
export function encodeAsRelease1(value: object, errorCodes?: ErrorCodes): Tagged {
  if (isPlainJson(value)) return { tag: Tag.Json, payload: JSON.stringify(value) };
  return { tag: Tag.Serialized, payload: structuredClones().serialize(value, errorCodes) };
}

/** Deeper values take the general path, which keeps this walk off the stack limit. */
const MAX_DEPTH = 64;

/** Whether a trip through JSON gives exactly what `structuredClone` would. */
function isPlainJson(value: object): boolean {
  return isPlainContainer(value, undefined, 0);
}

function isPlainScalar(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  return typeof value === 'string' || typeof value === 'boolean' || value === null;
}

/** `seen` is made at the first nested object, so a flat record allocates nothing. */
function isPlainContainer(value: object, seen: Set<object> | undefined, depth: number): boolean {
  if (depth > MAX_DEPTH || isProxy(value) || 'toJSON' in value) return false;

  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) {
      const item: unknown = value[i];
      if (isPlainScalar(item)) continue;
      if (!isPlainChild(item, (seen ??= new Set<object>().add(value)), depth)) return false;
    }
    // There are no holes by now, so any surplus is a named property, which JSON would drop.
    return Object.values(value).length === value.length;
  }

  // The last test admits the Object.prototype of another realm.
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype !== Object.prototype && prototype !== null && Object.getPrototypeOf(prototype)) {
    return false;
  }
  for (const name in value) {
    const item = (value as Record<string, unknown>)[name];
    if (isPlainScalar(item)) continue;
    if (!isPlainChild(item, (seen ??= new Set<object>().add(value)), depth)) return false;
  }
  return true;
}

function isPlainChild(item: unknown, seen: Set<object>, depth: number): boolean {
  if (typeof item !== 'object' || item === null || seen.has(item)) return false;
  return isPlainContainer(item, seen.add(item), depth + 1);
}
