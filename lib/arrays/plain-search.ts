// The search functions for what is not a typed array.
import { outOfRange, wrongType } from '../checks/arguments';
import { endOf, startOf } from './range';
import { checkTypedArray, elementTypeOf } from './typed-array';

/** Accepts a plain array. */
export function checkArray(label: string, value: unknown): readonly unknown[] {
  if (Array.isArray(value)) return value;
  throw wrongType(label, 'a typed array or an array', value);
}

/** Accepts a typed or a plain array. */
export function checkAnyArray(label: string, value: unknown): ArrayLike<unknown> {
  if (elementTypeOf(value) === undefined) return checkArray(label, value);
  checkTypedArray(label, value);
  return value as ArrayLike<unknown>;
}

/** As `Array.prototype.indexOf` compares: a hole is not `undefined`. */
const holdsAt = (a: readonly unknown[], i: number, x: unknown) =>
  a[i] === x && (x !== undefined || i in a);

function rangeOf(from: unknown, to: unknown, length: number): [number, number] {
  const start = startOf(from, length);
  return [start, endOf(to, start, length)];
}

/** The first index in the range that passes, or -1. An iterator is read no further than that. */
export function findIn(
  a: unknown,
  test: (value: never, index: number) => unknown,
  from?: unknown,
  to?: unknown,
): number {
  if (Array.isArray(a)) {
    const [start, end] = rangeOf(from, to, a.length);
    for (let i = start; i < end; i++) if (test(a[i] as never, i)) return i;
    return -1;
  }
  if (typeof (a as Partial<Iterable<unknown>> | null)?.[Symbol.iterator] !== 'function') {
    throw wrongType('a', 'a typed array, an array or another iterable', a);
  }
  const [start, end] = rangeOf(from, to, Infinity);
  for (const [label, value] of Object.entries({ from, to })) {
    if ((value as number) < 0) throw outOfRange(label, 'at least 0 unless a is an array', value);
  }
  if (start === end) return -1;
  let index = 0;
  for (const value of a as Iterable<never>) {
    if (index >= start && test(value, index)) return index;
    if (++index === end) break;
  }
  return -1;
}

function equalTo(a: unknown, x: unknown): (value: unknown, index: number) => boolean {
  return Array.isArray(a) ? (_, i) => holdsAt(a, i, x) : (value) => value === x;
}

/** `indexOf` for an array or an iterable. */
export function indexIn(a: unknown, x: unknown, from: unknown, to: unknown): number {
  if (Array.isArray(a) && to === undefined) return a.indexOf(x, startOf(from, a.length));
  return findIn(a, equalTo(a, x), from, to);
}

/** `includes` for an array or an iterable. */
export function includedIn(a: unknown, x: unknown, from: unknown, to: unknown): boolean {
  if (Array.isArray(a) && to === undefined) return a.includes(x, startOf(from, a.length));
  return findIn(a, (value) => value === x || Object.is(value, x), from, to) >= 0;
}

/** `count` for an array or an iterable. */
export function countIn(a: unknown, x: unknown, from: unknown, to: unknown): number {
  const equal = equalTo(a, x);
  let count = 0;
  findIn(a, (value, index) => void (count += +equal(value, index)), from, to);
  return count;
}

/** `lastIndexOf` for an array. */
export function lastIndexIn(a: readonly unknown[], x: unknown, from: unknown, to: unknown): number {
  const [start, end] = rangeOf(from, to, a.length);
  for (let i = end - 1; i >= start; i--) if (holdsAt(a, i, x)) return i;
  return -1;
}

/** `indicesOf` for an array. */
export function indicesIn(
  a: readonly unknown[],
  x: unknown,
  from: unknown,
  to: unknown,
): Uint32Array {
  const [start, end] = rangeOf(from, to, a.length);
  const found: number[] = [];
  for (let i = start; i < end; i++) if (holdsAt(a, i, x)) found.push(i);
  return new Uint32Array(found);
}

/** `indexOfNear` for an array. What is not a number is near nothing. */
export function nearIn(a: readonly unknown[], x: number, tolerance: number): number {
  return a.findIndex((v) => typeof v === 'number' && (v === x || Math.abs(v - x) <= tolerance));
}

/** `mismatch` for arrays that are not of one element type. */
export function mismatchIn(a: ArrayLike<unknown>, b: ArrayLike<unknown>): number {
  const shorter = Math.min(a.length, b.length);
  for (let i = 0; i < shorter; i++) if (a[i] !== b[i]) return i;
  return a.length === b.length ? -1 : shorter;
}
