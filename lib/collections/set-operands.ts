import { isMap, isSet, isUint8Array } from 'node:util/types';
import type { Key } from '../backend/table';
import { badNumber, checkFunction, wrongType } from '../checks/arguments';

/** The other side of a set operation: a `Set`, a `Map`, a `SharedSet` or anything of this shape. */
export interface SetLike<T> {
  /** The number of members, which may be `Infinity`. */
  readonly size: number;
  /** Whether a value is a member. */
  has(value: T): boolean;
  /** The members. */
  keys(): Iterator<T>;
}

/** A set-like that has been checked. */
export interface Operand {
  readonly size: number;
  has(value: unknown): boolean;
  keys(): Iterable<unknown>;
}

/** Accepts a set-like, reading each of its properties once, as ES2025 does. */
function checkSetLike(other: SetLike<unknown>): Operand {
  if (typeof other !== 'object' || other === null) {
    throw wrongType('other', 'a set-like object, with size, has and keys', other);
  }
  const { size, has, keys } = other;
  const count = Math.trunc(+size);
  if (Number.isNaN(count)) throw wrongType('other.size', 'a number', size);
  if (count < 0) throw badNumber('other.size', 'at least 0', count);
  checkFunction('other.has', has);
  checkFunction('other.keys', keys);
  return {
    size: count,
    has: (value) => Boolean(has.call(other, value)),
    keys: () => ({ [Symbol.iterator]: () => keys.call(other) }),
  };
}

/** Returns a function that maps bytes of equal content to the first such object that it saw. */
function byteInterner(): <T>(value: T) => T {
  const byContent = new Map<string, unknown>();
  return <T>(value: T) => {
    if (typeof value !== 'object' || !isUint8Array(value)) return value;
    const content = Buffer.from(value).toString('latin1');
    if (!byContent.has(content)) byContent.set(content, value);
    return byContent.get(content) as T;
  };
}

/**
 * Prepares both sides of a set operation. A `Set` compares bytes by identity and a shared set by
 * content, so equal bytes on either side are made the same object.
 */
export function setOperands(
  snapshot: () => Set<Key>,
  other: SetLike<unknown>,
): [mine: Set<unknown>, theirs: Operand] {
  const operand = checkSetLike(other);
  const mine = snapshot();
  const intern = byteInterner();
  let hasBytes = false;
  for (const key of mine) {
    if (typeof intern(key) === 'object') hasBytes = true;
  }
  function* keys(): Iterable<unknown> {
    for (const key of operand.keys()) yield intern(key);
  }
  // The `has` of a built-in collection would never recognise our copy of its bytes.
  if (hasBytes && (isSet(other) || isMap(other))) return [mine, new Set(keys())];
  return [mine, { ...operand, keys }];
}

/** The members of both sides. It walks the smaller side, and asks the larger. */
export function* commonMembers(mine: Set<unknown>, theirs: Operand): Generator<unknown> {
  const [smaller, larger] = mine.size <= theirs.size ? [mine, theirs] : [theirs, mine];
  for (const key of smaller.keys()) {
    if (larger.has(key)) yield key;
  }
}

/** Whether every member of `inner` is in `outer`. */
export function isWithin(inner: Operand, outer: Operand): boolean {
  if (inner.size > outer.size) return false;
  for (const key of inner.keys()) {
    if (!outer.has(key)) return false;
  }
  return true;
}
