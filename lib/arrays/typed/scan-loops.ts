// The loops that only compare, and so read the same for every element type.
import { Comparison, type Element, type TypedArray } from '../../backend/kernels';

function indexOfNaN(a: TypedArray, from: number, to: number): number {
  for (let i = from; i < to; i++) if (a[i] !== a[i]) return i;
  return -1;
}

function indexOf(a: TypedArray, x: Element, from: number, to: number): number {
  if (x !== x) return indexOfNaN(a, from, to);
  let i = from;
  // Each turn of a loop checks the stack and reloads the array, so do four elements in one.
  for (; i < to - 3; i += 4) {
    if (a[i] === x || a[i + 1] === x || a[i + 2] === x || a[i + 3] === x) break;
  }
  for (; i < to; i++) if (a[i] === x) return i;
  return -1;
}

function lastIndexOf(a: TypedArray, x: Element, from: number, to: number): number {
  let i = to - 1;
  for (; i >= from + 3; i -= 4) {
    if (a[i] === x || a[i - 1] === x || a[i - 2] === x || a[i - 3] === x) break;
  }
  for (; i >= from; i--) if (a[i] === x) return i;
  return -1;
}

function indexOfNear(a: ArrayLike<number>, x: number, tolerance: number): number {
  const length = a.length;
  for (let i = 0; i < length; i++) if (Math.abs(a[i] - x) <= tolerance || a[i] === x) return i;
  return -1;
}

function mismatch(a: TypedArray, b: TypedArray): number {
  const length = Math.min(a.length, b.length);
  let i = 0;
  for (; i < length - 1; i += 2) if (a[i] !== b[i] || a[i + 1] !== b[i + 1]) break;
  for (; i < length; i++) if (a[i] !== b[i]) return i;
  return -1;
}

// Adding a comparison compiles without a branch, which random data would mispredict.
function countWhere(a: TypedArray, op: Comparison, x: Element, from: number, to: number): number {
  const last = to - 1;
  let i = from;
  let n = 0;
  if (op === Comparison.Less) {
    for (; i < last; i += 2) n += +(a[i] < x) + +(a[i + 1] < x);
  } else if (op === Comparison.LessOrEqual) {
    for (; i < last; i += 2) n += +(a[i] <= x) + +(a[i + 1] <= x);
  } else if (op === Comparison.Greater) {
    for (; i < last; i += 2) n += +(a[i] > x) + +(a[i + 1] > x);
  } else if (op === Comparison.GreaterOrEqual) {
    for (; i < last; i += 2) n += +(a[i] >= x) + +(a[i + 1] >= x);
  } else {
    for (; i < last; i += 2) n += +(a[i] === x) + +(a[i + 1] === x);
    if (op === Comparison.NotEqual) n = i - from - n;
  }
  return i < to && maskWord(a, op, x, i, to) !== 0 ? n + 1 : n;
}

/** One word of a mask. A shift takes its count modulo 32. */
function maskWord(a: TypedArray, op: Comparison, x: Element, from: number, to: number): number {
  let w = 0;
  if (op === Comparison.Less) for (let i = from; i < to; i++) w |= +(a[i] < x) << i;
  else if (op === Comparison.LessOrEqual) for (let i = from; i < to; i++) w |= +(a[i] <= x) << i;
  else if (op === Comparison.Greater) for (let i = from; i < to; i++) w |= +(a[i] > x) << i;
  else if (op === Comparison.Equal) for (let i = from; i < to; i++) w |= +(a[i] === x) << i;
  else if (op === Comparison.NotEqual) for (let i = from; i < to; i++) w |= +(a[i] !== x) << i;
  else for (let i = from; i < to; i++) w |= +(a[i] >= x) << i;
  return w;
}

function where(a: TypedArray, op: Comparison, x: Element, mask: Uint32Array): void {
  const length = a.length;
  for (let i = 0; i < length; i += 32) {
    mask[i >>> 5] = maskWord(a, op, x, i, Math.min(i + 32, length));
  }
}

/** The least of integers. Floats have their own, for NaN and -0. */
function min(a: TypedArray): Element {
  const length = a.length;
  let least = a[0];
  for (let i = length & 1; i < length; i += 2) {
    if (a[i] < least) least = a[i];
    if (a[i + 1] < least) least = a[i + 1];
  }
  return least;
}

function max(a: TypedArray): Element {
  const length = a.length;
  let greatest = a[0];
  for (let i = length & 1; i < length; i += 2) {
    if (a[i] > greatest) greatest = a[i];
    if (a[i + 1] > greatest) greatest = a[i + 1];
  }
  return greatest;
}

/** The comparing half of the element kernels. */
export const scanLoops = {
  indexOf,
  lastIndexOf,
  indexOfNear,
  mismatch,
  countWhere,
  where,
  min,
  max,
};
