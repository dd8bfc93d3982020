import type { BigIntArray, NumberArray, TypedArray } from '../backend/kernels';
import { badNumber, checkFunction, wrongType } from '../checks/arguments';
import { kernelsIfTyped } from './by-type';
import {
  checkAnyArray,
  checkArray,
  countIn,
  findIn,
  includedIn,
  indexIn,
  indicesIn,
  lastIndexIn,
  mismatchIn,
  nearIn,
} from './plain-search';

/**
 * The first index from `from` up to `to` whose element is `=== x`, or -1.
 *
 * A negative `from` or `to` counts from the end, as in `slice`. A value that the array's type
 * cannot hold is never found, and neither is NaN.
 */
export function indexOf<T>(a: Iterable<T>, x: NoInfer<T>, from?: number, to?: number): number {
  const kernels = kernelsIfTyped(a);
  if (kernels === undefined) return indexIn(a, x, from, to);
  return kernels.find(a as unknown as TypedArray, x, from, to, false);
}

/** Whether {@link indexOf} would find `x`, except that NaN finds NaN. */
export function includes<T>(a: Iterable<T>, x: NoInfer<T>, from?: number, to?: number): boolean {
  const kernels = kernelsIfTyped(a);
  if (kernels === undefined) return includedIn(a, x, from, to);
  return kernels.find(a as unknown as TypedArray, x, from, to, true) >= 0;
}

/** How many elements from `from` up to `to` are `=== x`. */
export function count<T>(a: Iterable<T>, x: NoInfer<T>, from?: number, to?: number): number {
  const kernels = kernelsIfTyped(a);
  if (kernels === undefined) return countIn(a, x, from, to);
  return kernels.count(a as unknown as TypedArray, x, from, to);
}

/**
 * The last index from `from` up to `to` whose element is `=== x`, or -1. The range is that of
 * {@link indexOf}: unlike in the built-in method, `from` is its lower end.
 */
export function lastIndexOf(a: NumberArray, x: number, from?: number, to?: number): number;
export function lastIndexOf(a: BigIntArray, x: bigint, from?: number, to?: number): number;
export function lastIndexOf<T>(a: readonly T[], x: NoInfer<T>, from?: number, to?: number): number;
export function lastIndexOf(a: unknown, x: unknown, from?: number, to?: number): number {
  const kernels = kernelsIfTyped(a);
  if (kernels === undefined) return lastIndexIn(checkArray('a', a), x, from, to);
  return kernels.lastIndexOf(a as TypedArray, x, from, to);
}

/** Every index from `from` up to `to` whose element is `=== x`, in rising order. */
export function indicesOf(a: NumberArray, x: number, from?: number, to?: number): Uint32Array;
export function indicesOf(a: BigIntArray, x: bigint, from?: number, to?: number): Uint32Array;
export function indicesOf<T>(
  a: readonly T[],
  x: NoInfer<T>,
  from?: number,
  to?: number,
): Uint32Array;
export function indicesOf(a: unknown, x: unknown, from?: number, to?: number): Uint32Array {
  const kernels = kernelsIfTyped(a);
  if (kernels === undefined) return indicesIn(checkArray('a', a), x, from, to);
  return kernels.indicesOf(a as TypedArray, x, from, to);
}

/** The first index for which `fn` returns a truthy value, or -1. It is not called after that. */
export function findIndex<T>(a: Iterable<T>, fn: (value: T, index: number) => unknown): number {
  checkFunction('fn', fn);
  const kernels = kernelsIfTyped(a);
  return kernels === undefined ? findIn(a, fn) : kernels.findIndex(a as unknown as TypedArray, fn);
}

/** The first index whose element is at most `tolerance` from `x`, or -1. NaN is near nothing. */
export function indexOfNear(
  a: Float32Array | Float64Array | readonly number[],
  x: number,
  tolerance: number,
): number {
  if (typeof x !== 'number') throw wrongType('x', 'a number', x);
  if (typeof tolerance !== 'number' || !(tolerance >= 0)) {
    throw badNumber('tolerance', 'a number of at least 0', tolerance);
  }
  const kernels = kernelsIfTyped(a);
  if (kernels === undefined) return nearIn(checkArray('a', a), x, tolerance);
  return kernels.indexOfNear(a as TypedArray, x, tolerance);
}

/**
 * The first index where `a[i] !== b[i]`; the shorter length if one is a prefix of the other; -1 if
 * they are equal. NaN differs from itself.
 */
export function mismatch(
  a: NumberArray | readonly number[],
  b: NumberArray | readonly number[],
): number;
export function mismatch(
  a: BigIntArray | readonly bigint[],
  b: BigIntArray | readonly bigint[],
): number;
export function mismatch<T>(a: readonly T[], b: readonly T[]): number;
export function mismatch(a: unknown, b: unknown): number {
  const kernels = kernelsIfTyped(a);
  if (kernels?.isOwn(b)) return kernels.mismatch(a as TypedArray, b as TypedArray);
  return mismatchIn(checkAnyArray('a', a), checkAnyArray('b', b));
}
