import type { TypedArray } from '../../backend/kernels';
import { wrongType } from '../../checks/arguments';
import type { Traits } from '../element-traits';
import { ARRAY_TYPES, checkAttached, elementTypeOf, offsetOf, tagOf } from '../typed-array';

/** The length of an array that has its memory. */
export function lengthOf(label: string, a: TypedArray): number {
  const length = a.length;
  if (length === 0) checkAttached(label, a);
  return length;
}

/** Makes the test of whether a value is a typed array of one element type. */
export function typeTest({ type }: Traits): (value: unknown) => boolean {
  const tag = ARRAY_TYPES[type].name;
  return (value) => tagOf(value) === tag || elementTypeOf(value) === type;
}

/** Makes the check of a second array, which must have the type and the length of the first. */
export function partnerCheck({ type }: Traits, isOwn: (value: unknown) => boolean) {
  return (label: string, b: TypedArray, first: string, length: number): void => {
    if (!isOwn(b)) {
      throw wrongType(label, `a typed array of ${type}, as ${first} is`, b);
    }
    if (lengthOf(label, b) !== length) {
      throw new RangeError(`${label} must have the length of ${first}, ${length}; got ${b.length}`);
    }
  };
}

const isShared = (a: TypedArray) => a.buffer[Symbol.toStringTag] === 'SharedArrayBuffer';

// Two SharedArrayBuffer objects can stand for the same memory, and nothing tells if they do.
const mayShareBuffer = (a: TypedArray, b: TypedArray) =>
  a.buffer === b.buffer || (isShared(a) && isShared(b));

/** Whether writing one of two like arrays may change elements of the other at another index. */
export function mayOverlap(a: TypedArray, b: TypedArray): boolean {
  const distance = offsetOf(a) - offsetOf(b);
  return distance !== 0 && Math.abs(distance) < a.byteLength && mayShareBuffer(a, b);
}
