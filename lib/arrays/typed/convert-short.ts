// A loop from any type to any other meets too many kinds of array to be fast, and `set` is slow to
// start. So a short array goes through doubles: its type's copy of this file writes them, and the
// new type's copy reads them.
import type { NumberArray, TypedArray } from '../../backend/kernels';
import { Crossover } from '../crossover';
import type { Traits } from '../element-traits';
import { ARRAY_TYPES } from '../typed-array';

/** Makes the two halves of a conversion that changes no value, for one element type. */
export function shortConversion({ type, family }: Traits) {
  const Own = ARRAY_TYPES[type] as new (length: number) => NumberArray;
  const own = new Float64Array(Crossover.Convert);
  const isInteger = family === 'integer';
  const isBig = family === 'bigint';

  /** The elements of a short array of integers, valid until the next call; else `undefined`. */
  function toDoubles(a: TypedArray): Float64Array | undefined {
    const length = a.length;
    if (!isInteger || length === 0 || length >= Crossover.Convert) return undefined;
    for (let i = 0; i < length; i++) own[i] = a[i] as number;
    return own;
  }

  /** A new array of the first `length` values, or `undefined` unless it holds each as a number. */
  function fromDoubles(doubles: Float64Array, length: number): TypedArray | undefined {
    if (isBig) return undefined;
    const out = new Own(length);
    for (let i = 0; i < length; i++) {
      const value = doubles[i];
      out[i] = value;
      if (out[i] !== value) return undefined;
    }
    return out;
  }

  return { toDoubles, fromDoubles };
}
