import { Overflow, type BigIntArray, type TypedArray } from '../backend/kernels';
import { checkChoice, checkOptions } from '../checks/arguments';
import type { BitSet } from './bit-set';
import { kernelsOf } from './by-type';
import { TRAITS } from './element-traits';
import { checkOperator, checkTarget, type Operator } from './targets';
import type { ArrayOfType, ElementType } from './typed-array';

/** The type of a typed array's elements: `bigint` for the 64-bit integers, otherwise `number`. */
type ElementOf<A extends TypedArray> = A extends BigIntArray ? bigint : number;

/** A typed array with the element type of `A`, over any buffer. */
type SameType<A extends TypedArray> = A extends Uint8ClampedArray
  ? Uint8Array
  : { [T in ElementType]: A extends ArrayOfType[T] ? ArrayOfType[T] : never }[ElementType];

/** Options of {@link convert}. */
export interface ConvertOptions {
  /**
   * What becomes of a value that the new type cannot hold. `'throw'`, the default, names the first
   * such index. `'clamp'` takes the nearest end of the range, and `'wrap'` the low bits; both round
   * a fraction toward zero and make NaN 0.
   */
  overflow?: 'throw' | 'clamp' | 'wrap';
}

const MODES = { throw: Overflow.Throw, clamp: Overflow.Clamp, wrap: Overflow.Wrap } as const;

function modeOf(options: ConvertOptions): Overflow {
  const { overflow = 'throw' } = checkOptions(options, ['overflow']);
  return MODES[checkChoice('overflow', overflow, MODES)];
}

/** How many elements satisfy `element op x`. Any `x` compares exactly, whatever the array holds. */
export function countWhere(a: TypedArray, op: Operator, x: number | bigint): number {
  return kernelsOf('a', a).countWhere(a, checkOperator(op), checkTarget(x));
}

/** A new private `BitSet` with a bit set for each element that satisfies `element op x`. */
export function where(a: TypedArray, op: Operator, x: number | bigint): BitSet {
  return kernelsOf('a', a).where(a, checkOperator(op), checkTarget(x));
}

/**
 * The sum of the elements, or of those whose bit is set in a `mask` of the same length.
 *
 * Integers are exact: a `RangeError` if the sum is not a safe integer, except that 64-bit arrays
 * give a bigint of any size. Floats are added as doubles, with compensation for rounding.
 */
export function sum<A extends TypedArray>(a: A, mask?: BitSet): ElementOf<A> {
  return kernelsOf('a', a).sum(a, mask) as ElementOf<A>;
}

/** The least element, or `undefined` if there is none. As in `Math.min`, NaN wins and -0 < 0. */
export function min<A extends TypedArray>(a: A): ElementOf<A> | undefined {
  return kernelsOf('a', a).min(a) as ElementOf<A> | undefined;
}

/** The greatest element, or `undefined` if there is none. As in `Math.max`, NaN wins and -0 < 0. */
export function max<A extends TypedArray>(a: A): ElementOf<A> | undefined {
  return kernelsOf('a', a).max(a) as ElementOf<A> | undefined;
}

/** The {@link sum} of `a[i] * b[i]`, for arrays of one type and length. */
export function dot<A extends TypedArray>(a: A, b: NoInfer<A | SameType<A>>): ElementOf<A> {
  return kernelsOf('a', a).dot(a, b) as ElementOf<A>;
}

/**
 * Does `target[i] += source[i] * factor` for arrays of one type and length, which may overlap.
 *
 * Integer arrays take an integer factor. If a result does not fit, it throws a `RangeError` and
 * writes nothing.
 */
export function addScaled<A extends TypedArray>(
  target: A,
  source: NoInfer<A | SameType<A>>,
  factor: ElementOf<A>,
): void {
  kernelsOf('target', target).addScaled(target, source, factor);
}

/**
 * The running totals, `out[i] = a[0] + ... + a[i]`, in a new array or in `out`, which may be `a`.
 * If an integer total does not fit, it throws a `RangeError` and writes nothing.
 */
export function prefixSum<A extends TypedArray>(a: A): SameType<A>;
export function prefixSum<A extends TypedArray>(a: NoInfer<A | SameType<A>>, out: A): A;
export function prefixSum(a: TypedArray, out?: TypedArray): TypedArray {
  return kernelsOf('a', a).prefixSum(a, out);
}

/**
 * A new array of another element type. By default no integer changes and no float overflows; a
 * float64 does round to the nearest float32.
 */
export function convert<T extends ElementType>(
  a: TypedArray,
  type: T,
  options?: ConvertOptions,
): ArrayOfType[T] {
  const kernels = kernelsOf('a', a);
  checkChoice('type', type, TRAITS);
  const mode = options === undefined ? Overflow.Throw : modeOf(options);
  return kernels.convert(a, type, mode) as ArrayOfType[T];
}
