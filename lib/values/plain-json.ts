import { isProxy } from 'node:util/types';

/** Deeper values take the general path, which keeps this walk off the stack limit. */
const MAX_DEPTH = 64;

/** Whether a trip through JSON gives exactly what `structuredClone` would. */
export function isPlainJson(value: object): boolean {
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
