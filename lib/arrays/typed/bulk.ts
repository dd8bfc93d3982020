// V8 inlines a call and its checks only up to a budget of bytecode, so what is rare stands apart.
import type {
  Comparison,
  Element,
  ElementKernels,
  Overflow,
  TypedArray,
} from '../../backend/kernels';
import { badNumber, outOfRange, show, wrongType } from '../../checks/arguments';
import { BitSet, wordsOf } from '../bit-set';
import { Crossover } from '../crossover';
import { TRAITS, type Traits } from '../element-traits';
import { floatBound, integerBound } from '../targets';
import { ARRAY_TYPES, type ElementType } from '../typed-array';
import { sumExtremes } from './float-loops';
import { lengthOf, mayOverlap, partnerCheck, typeTest } from './operands';

function checkMask(mask: unknown, length: number): Uint32Array {
  const words = wordsOf('mask', mask);
  const bits = (mask as BitSet).length;
  if (bits === length) return words;
  throw new RangeError(`mask must have the length of a, ${length}; got ${bits}`);
}

function inexact(what: string): RangeError {
  return new RangeError(
    `the ${what} is beyond ±(2^53 - 1), where a number is not exact. ` +
      `Use convert(a, 'int64') to get a bigint.`,
  );
}

function overflowed(what: string, index: number, { type, min, max }: Traits): RangeError {
  return new RangeError(
    `the ${what} at index ${index} does not fit ${type}, which holds ${min} to ${max}. ` +
      'Nothing was written; convert to a wider type first.',
  );
}

function unfit(a: TypedArray, index: number, { type, family, min, max }: Traits): RangeError {
  const range = family === 'float' ? '' : `, the integers from ${min} to ${max}`;
  return new RangeError(
    `a[${index}] is ${show(a[index])}, which does not fit ${type}${range}. ` +
      `Pass { overflow: 'clamp' } or { overflow: 'wrap' } to convert it anyway.`,
  );
}

/** Accepts the factor of a 64-bit array, and refuses any other. */
function checkOtherFactor(factor: unknown, { type, family }: Traits): bigint {
  if (family !== 'bigint') {
    const allowed = family === 'float' ? 'a number' : `a safe integer, for ${type}`;
    throw badNumber('factor', allowed, factor);
  }
  if (typeof factor === 'bigint' && BigInt.asIntN(64, factor) === factor) return factor;
  const error = typeof factor === 'bigint' ? outOfRange : wrongType;
  throw error('factor', 'a bigint from -(2^63) to 2^63 - 1', factor);
}

/** The bulk functions for one element type. `vectors` serves from the crossover upwards. */
export function bulkKernels(traits: Traits, loops: ElementKernels, vectors: ElementKernels) {
  const { type, min: least, max: greatest } = traits;
  const isFloat = traits.family === 'float';
  const isBig = traits.family === 'bigint';
  const Own = ARRAY_TYPES[type] as new (from: number | TypedArray) => TypedArray;
  const isOwn = typeTest(traits);
  const checkPartner = partnerCheck(traits, isOwn);
  const sumCrossover = isBig ? Crossover.BigInt : Crossover.Sum;
  const pairCrossover = isBig ? Crossover.BigInt : Crossover.Pair;
  const updateCrossover = isBig ? Crossover.BigInt : Crossover.Update;

  function bound(op: Comparison, x: Element): Element | boolean {
    if (isFloat) return floatBound(op, x, type === 'float32');
    // The usual target, tested here because `integerBound` meets numbers and bigints alike.
    if (!isBig && typeof x === 'number' && x >= least && x <= greatest && Math.trunc(x) === x) {
      return x;
    }
    return integerBound(op, x, least, greatest);
  }

  function countWhere(a: TypedArray, op: Comparison, x: Element): number {
    const length = lengthOf('a', a);
    const target = bound(op, x);
    if (typeof target === 'boolean') return target ? length : 0;
    return length < Crossover.Compare
      ? loops.countWhere(a, op, target, 0, length)
      : vectors.countWhere(a, op, target, 0, length);
  }

  function where(a: TypedArray, op: Comparison, x: Element): BitSet {
    const length = lengthOf('a', a);
    const target = bound(op, x);
    const matches = new BitSet({ length });
    if (typeof target !== 'boolean') {
      const kernels = length < Crossover.Where ? loops : vectors;
      kernels.where(a, op, target, wordsOf('matches', matches));
    } else if (target) matches.setRange(0, length);
    return matches;
  }

  function min(a: TypedArray): Element | undefined {
    const length = lengthOf('a', a);
    if (length === 0) return undefined;
    return length < Crossover.Extreme ? loops.min(a) : vectors.min(a);
  }

  function max(a: TypedArray): Element | undefined {
    const length = lengthOf('a', a);
    if (length === 0) return undefined;
    return length < Crossover.Extreme ? loops.max(a) : vectors.max(a);
  }

  /** Whether a kernel's total is the answer as it stands. */
  function isSettled(total: Element): boolean {
    const limit = isFloat ? Number.MAX_VALUE : Number.MAX_SAFE_INTEGER;
    return isBig || Math.abs(total as number) <= limit;
  }

  function sumAgain(a: Float64Array, words: Uint32Array | undefined): number {
    if (!isFloat) throw inexact('sum');
    return sumExtremes(a.length, (i) => (!words || (words[i >>> 5] >>> i) & 1 ? a[i] : 0));
  }

  function sum(a: TypedArray, mask: unknown): Element {
    const length = lengthOf('a', a);
    const words = mask === undefined ? undefined : checkMask(mask, length);
    const total = length < sumCrossover ? loops.sum(a, words) : vectors.sum(a, words);
    return isSettled(total) ? total : sumAgain(a as Float64Array, words);
  }

  function dotAgain(a: Float64Array, b: Float64Array): number {
    if (!isFloat) throw inexact('dot product');
    return sumExtremes(a.length, (i) => a[i] * b[i]);
  }

  function dot(a: TypedArray, b: TypedArray): Element {
    const length = lengthOf('a', a);
    checkPartner('b', b, 'a', length);
    const total = length < pairCrossover ? loops.dot(a, b) : vectors.dot(a, b);
    return isSettled(total) ? total : dotAgain(a as Float64Array, b as Float64Array);
  }

  function checkFactor(factor: unknown): Element {
    const isUsual = isFloat ? typeof factor === 'number' : !isBig && Number.isSafeInteger(factor);
    return isUsual ? (factor as number) : checkOtherFactor(factor, traits);
  }

  function addScaled(target: TypedArray, source: TypedArray, factor: unknown): void {
    const length = lengthOf('target', target);
    checkPartner('source', source, 'target', length);
    const by = checkFactor(factor);
    const input = mayOverlap(target, source) ? new Own(source) : source;
    const bad =
      length < updateCrossover
        ? loops.addScaled(target, input, by)
        : vectors.addScaled(target, input, by);
    if (bad >= 0) throw overflowed('result', bad, traits);
  }

  function prefixSum(a: TypedArray, given: TypedArray | undefined): TypedArray {
    const length = lengthOf('a', a);
    if (given !== undefined) checkPartner('out', given, 'a', length);
    const out = given ?? new Own(length);
    const input = given !== undefined && mayOverlap(a, out) ? new Own(a) : a;
    const bad =
      length < updateCrossover ? loops.prefixSum(input, out) : vectors.prefixSum(input, out);
    if (bad >= 0) throw overflowed('sum', bad, traits);
    return out;
  }

  function convert(a: TypedArray, to: ElementType, mode: Overflow): TypedArray {
    const length = lengthOf('a', a);
    const out = new ARRAY_TYPES[to](length);
    const bad =
      length < Crossover.Convert ? loops.convert(a, out, mode) : vectors.convert(a, out, mode);
    if (bad < 0) return out;
    throw unfit(a, bad, TRAITS[to]);
  }

  return { isOwn, countWhere, where, min, max, sum, dot, addScaled, prefixSum, convert };
}
