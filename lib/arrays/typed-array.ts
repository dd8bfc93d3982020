import type { TypedArray } from '../backend/kernels';
import { wrongType } from '../checks/arguments';

const prototype = Object.getPrototypeOf(Int8Array.prototype) as Int8Array;

const tagGetter = Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag)?.get as (
  this: unknown,
) => string | undefined;

const offsetGetter = Object.getOwnPropertyDescriptor(prototype, 'byteOffset')?.get as (
  this: TypedArray,
) => number;

/** The constructor for each name of an element type. */
export const ARRAY_TYPES = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
} as const;

/** The typed array for each name of an element type. */
export type ArrayOfType = {
  int8: Int8Array;
  uint8: Uint8Array;
  int16: Int16Array;
  uint16: Uint16Array;
  int32: Int32Array;
  uint32: Uint32Array;
  int64: BigInt64Array;
  uint64: BigUint64Array;
  float32: Float32Array;
  float64: Float64Array;
};

/** The name of an element type. */
export type ElementType = keyof ArrayOfType;

/** The built-in class of a typed array, such as `'Int32Array'`. It holds across realms. */
export function tagOf(value: unknown): string | undefined {
  return tagGetter.call(value);
}

/** An array's `byteOffset`. V8 inlines this call, but looks the property up each time. */
export function offsetOf(array: TypedArray): number {
  return offsetGetter.call(array);
}

/** The element type of a typed array from any realm, or `undefined` for any other value. */
export function elementTypeOf(value: unknown): ElementType | undefined {
  switch (tagOf(value)) {
    case 'Float64Array':
      return 'float64';
    case 'Int32Array':
      return 'int32';
    case 'Uint8Array':
    case 'Uint8ClampedArray':
      return 'uint8';
    case 'Float32Array':
      return 'float32';
    case 'Uint32Array':
      return 'uint32';
    case 'Int16Array':
      return 'int16';
    case 'Uint16Array':
      return 'uint16';
    case 'Int8Array':
      return 'int8';
    case 'BigInt64Array':
      return 'int64';
    case 'BigUint64Array':
      return 'uint64';
    default:
      return undefined;
  }
}

/** Refuses an array whose memory is gone. Such an array has length 0, so others need no check. */
export function checkAttached(label: string, array: TypedArray): void {
  try {
    prototype.at.call(array, 0);
  } catch {
    throw new TypeError(
      `${label} must have its memory; the buffer of this ${tagOf(array)} is detached, ` +
        'or has shrunk below its end',
    );
  }
}

/** Accepts a typed array that has its memory, and returns its element type. */
export function checkTypedArray(label: string, value: unknown): ElementType {
  const type = elementTypeOf(value);
  if (type === undefined) throw wrongType(label, 'a typed array', value);
  if ((value as TypedArray).length === 0) checkAttached(label, value as TypedArray);
  return type;
}
