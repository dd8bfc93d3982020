import type { BigIntArray, NumberArray, TypedArray } from '../backend/kernels';
import { wrongType } from '../checks/arguments';
import { kernelsIfTyped } from './by-type';
import { checkArray } from './plain-search';
import { checkTarget } from './targets';
import { bisect, type Ordered } from './typed/bisect';

/** An array of numbers or of bigints, typed or plain. */
type Numeric = TypedArray | readonly number[] | readonly bigint[];

function isOrdered(x: unknown): x is Ordered {
  return typeof x === 'number' || typeof x === 'bigint' || typeof x === 'string';
}

function rankIn(a: readonly unknown[], x: unknown, orEqual: boolean): number {
  if (!isOrdered(x)) throw wrongType('x', 'a number, a bigint or a string', x);
  // No element type uses this copy of the function, so it meets only plain arrays.
  return bisect(a as readonly Ordered[], a.length, x, orEqual);
}

function rank(a: unknown, x: unknown, orEqual: boolean): number {
  const kernels = kernelsIfTyped(a);
  if (kernels === undefined) return rankIn(checkArray('a', a), x, orEqual);
  return kernels.rank(a as TypedArray, checkTarget(x), orEqual);
}

/** In an ascending array, the first index whose element is not below `x`, or the length. */
export function lowerBound(a: Numeric, x: number | bigint): number;
export function lowerBound(a: readonly string[], x: string): number;
export function lowerBound(a: unknown, x: unknown): number {
  return rank(a, x, false);
}

/** In an ascending array, the first index whose element is above `x`, or the length. */
export function upperBound(a: Numeric, x: number | bigint): number;
export function upperBound(a: readonly string[], x: string): number;
export function upperBound(a: unknown, x: unknown): number {
  return rank(a, x, true);
}

/** In an ascending array, the first index whose element is `=== x`, or -1. */
export function binarySearch(a: NumberArray | readonly number[], x: number): number;
export function binarySearch(a: BigIntArray | readonly bigint[], x: bigint): number;
export function binarySearch(a: readonly string[], x: string): number;
export function binarySearch(a: unknown, x: unknown): number {
  const kernels = kernelsIfTyped(a);
  if (kernels !== undefined) return kernels.binarySearch(a as TypedArray, x);
  const array = checkArray('a', a);
  if (!isOrdered(x)) return -1;
  const index = rankIn(array, x, false);
  return array[index] === x ? index : -1;
}
