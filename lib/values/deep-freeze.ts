import { isBoxedPrimitive, isDate, isMap, isNativeError, isRegExp, isSet } from 'node:util/types';

function refuse(): never {
  throw new TypeError('this is part of a frozen value. Change a copy, and store that.');
}

/** An own property that hides a method. It is not enumerable, so copies and comparisons skip it. */
const REFUSAL = { value: refuse };

// Object.freeze does not reach the state that these methods change.
const MAP_CHANGERS = ['set', 'delete', 'clear'];
const SET_CHANGERS = ['add', 'delete', 'clear'];
const DATE_CHANGERS = Object.getOwnPropertyNames(Date.prototype).filter((method) =>
  method.startsWith('set'),
);

function changersOf(object: object): readonly string[] {
  if (isDate(object)) return DATE_CHANGERS;
  if (isMap(object)) return MAP_CHANGERS;
  return isSet(object) ? SET_CHANGERS : [];
}

/** Whether an object is what a literal makes, in any realm, or has no prototype. */
export function isPlainObject(object: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(object);
  return prototype === Object.prototype || prototype === null || !Object.getPrototypeOf(prototype);
}

function isBuiltIn(object: object): boolean {
  return [isDate, isMap, isSet, isRegExp, isNativeError, isBoxedPrimitive].some((is) => is(object));
}

/** Freezes one object of any kind, and hands each of its parts to `visit`. */
function freezeAny(object: object, visit: (part: unknown) => void): void {
  if (isMap(object)) for (const key of object.keys()) visit(key);
  if (isMap(object) || isSet(object)) for (const item of object.values()) visit(item);
  for (const key of Reflect.ownKeys(object)) {
    visit(Reflect.getOwnPropertyDescriptor(object, key)?.value);
  }
  // One at a time, which V8 does a third sooner than defineProperties.
  for (const method of changersOf(object)) Reflect.defineProperty(object, method, REFUSAL);
  // Matching writes to the lastIndex of these.
  if (isRegExp(object) && (object.global || object.sticky)) Object.seal(object);
  else Object.freeze(object);
}

/** Freezes a value and all that it holds, but for bytes, which JavaScript cannot freeze. */
export function deepFreeze<T>(value: T): T {
  // A Set is iterated as it grows, so neither depth nor a cycle matters.
  const objects = new Set<object>();
  const visit = (part: unknown) => {
    if (typeof part === 'object' && part !== null && !ArrayBuffer.isView(part)) objects.add(part);
  };
  visit(value);
  for (const object of objects) freezeAny(object, visit);
  return value;
}

/**
 * As {@link deepFreeze}, for a value that was just decoded. It leaves alone the instances of other
 * classes than JavaScript's own, which freezing could break, and what is frozen already.
 */
export function freezeData<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  const pending: object[] = [value];
  for (let object; (object = pending.pop()) !== undefined;) {
    if (Array.isArray(object) || isPlainObject(object)) {
      // This also ends a cycle, with no record of what has been seen.
      if (!Object.isExtensible(object)) continue;
      const parts: unknown[] = Object.values(Object.freeze(object));
      for (const part of parts) if (typeof part === 'object' && part !== null) pending.push(part);
    } else if (Object.isExtensible(object) && isBuiltIn(object)) {
      freezeAny(object, (part) => typeof part === 'object' && part !== null && pending.push(part));
    }
  }
  return value;
}
