import {
  Comparison,
  type Element,
  type ElementKernels,
  type TypedArray,
} from '../../backend/kernels';
import { outOfRange, wrongType } from '../../checks/arguments';
import { BitSet, wordsOf } from '../bit-set';
import { Crossover } from '../crossover';
import type { Traits } from '../element-traits';
import { endOf, startOf } from '../range';
import { bisect } from './bisect';
import { lengthOf } from './operands';

const MAX_INDEX = 2 ** 32 - 1;

/** Makes the test of whether an element could be `===` a value. */
function holder({ type, family, min, max }: Traits): (x: unknown) => x is Element {
  if (type === 'float64') return (x): x is Element => typeof x === 'number' && x === x;
  if (type === 'float32') return (x): x is Element => typeof x === 'number' && Math.fround(x) === x;
  if (family === 'bigint')
    return (x): x is Element => typeof x === 'bigint' && x >= min && x <= max;
  return (x): x is Element => typeof x === 'number' && x >= min && x <= max && Math.trunc(x) === x;
}

/** The search functions for one element type. `vectors` serves from the crossover upwards. */
export function searchKernels(traits: Traits, loops: ElementKernels, vectors: ElementKernels) {
  const holds = holder(traits);
  const isFloat = traits.family === 'float';
  // Without vectors a list is quicker than a mask, but a long one could exhaust the heap.
  const listLimit = vectors === loops ? 2 ** 20 : Crossover.Indices;

  function find(a: TypedArray, x: unknown, from: unknown, to: unknown, findNaN: boolean): number {
    const length = lengthOf('a', a);
    const start = startOf(from, length);
    const end = endOf(to, start, length);
    if (!holds(x) && !(findNaN && isFloat && x !== x)) return -1;
    return end - start < Crossover.Search
      ? loops.indexOf(a, x as Element, start, end)
      : vectors.indexOf(a, x as Element, start, end);
  }

  function lastIndexOf(a: TypedArray, x: unknown, from: unknown, to: unknown): number {
    const length = lengthOf('a', a);
    const start = startOf(from, length);
    const end = endOf(to, start, length);
    if (!holds(x)) return -1;
    return end - start < Crossover.Search
      ? loops.lastIndexOf(a, x, start, end)
      : vectors.lastIndexOf(a, x, start, end);
  }

  function count(a: TypedArray, x: unknown, from: unknown, to: unknown): number {
    const length = lengthOf('a', a);
    const start = startOf(from, length);
    const end = endOf(to, start, length);
    if (!holds(x)) return 0;
    return end - start < Crossover.Compare
      ? loops.countWhere(a, Comparison.Equal, x, start, end)
      : vectors.countWhere(a, Comparison.Equal, x, start, end);
  }

  function indicesOf(a: TypedArray, x: unknown, from: unknown, to: unknown): Uint32Array {
    const length = lengthOf('a', a);
    const start = startOf(from, length);
    const end = endOf(to, start, length);
    if (end > MAX_INDEX + 1) throw outOfRange('to', 'at most 2^32, for a Uint32Array', end);
    if (!holds(x)) return new Uint32Array(0);
    if (end - start < listLimit) {
      const found: number[] = [];
      for (let i = start; i < end; i++) if (a[i] === x) found.push(i);
      return new Uint32Array(found);
    }
    const matches = new BitSet({ length: end - start });
    vectors.where(a.subarray(start, end), Comparison.Equal, x, wordsOf('matches', matches));
    const indices = matches.toIndices();
    if (start > 0) for (let i = 0; i < indices.length; i++) indices[i] += start;
    return indices;
  }

  function findIndex(a: TypedArray, test: (value: never, index: number) => unknown): number {
    const length = lengthOf('a', a);
    for (let i = 0; i < length; i++) {
      const value = a[i] as Element | undefined;
      if (value === undefined) throw new TypeError('a was detached or shrunk while fn ran');
      if (test(value as never, i)) return i;
    }
    return -1;
  }

  function indexOfNear(a: TypedArray, x: number, tolerance: number): number {
    if (!isFloat) throw wrongType('a', 'a Float32Array, a Float64Array or an array', a);
    return lengthOf('a', a) < Crossover.Search
      ? loops.indexOfNear(a as Float64Array, x, tolerance)
      : vectors.indexOfNear(a as Float64Array, x, tolerance);
  }

  function mismatch(a: TypedArray, b: TypedArray): number {
    const shorter = Math.min(lengthOf('a', a), lengthOf('b', b));
    const index = shorter < Crossover.Pair ? loops.mismatch(a, b) : vectors.mismatch(a, b);
    return index < 0 && a.length !== b.length ? shorter : index;
  }

  function rank(a: TypedArray, x: Element, orEqual: boolean): number {
    return bisect(a, lengthOf('a', a), x, orEqual);
  }

  function binarySearch(a: TypedArray, x: unknown): number {
    if (lengthOf('a', a) === 0 || !holds(x)) return -1;
    const index = rank(a, x, false);
    return index < a.length && a[index] === x ? index : -1;
  }

  return {
    find,
    lastIndexOf,
    count,
    indicesOf,
    findIndex,
    indexOfNear,
    mismatch,
    rank,
    binarySearch,
  };
}
