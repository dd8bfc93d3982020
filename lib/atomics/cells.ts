// The element types of an AtomicArray: what each accepts, and how it is read and written.

import { checkFinite, checkInteger, outOfRange, wrongType } from '../checks/arguments';
import type { SharedStorage } from '../sharing/shared-storage';

/** Atomic access to a payload as an array of one type. Indices and values are already checked. */
export interface Cells<T> {
  /** Accepts a value that a cell can hold. */
  check(label: string, value: unknown): T;
  /** Checks `n` and adds it to `value`. Returns `undefined` if a cell cannot hold the sum. */
  sum(value: T, n: unknown): T | undefined;
  load(index: number): T;
  exchange(index: number, value: T): T;
  compareAndSet(index: number, expected: T, value: T): boolean;
}

class Int32Cells implements Cells<number> {
  static readonly bytes = 4;
  readonly #words: Int32Array;

  constructor(storage: SharedStorage, count: number) {
    this.#words = storage.view(Int32Array, 0, count);
  }

  check(label: string, value: unknown): number {
    return checkInteger(label, value, -(2 ** 31), 2 ** 31 - 1);
  }

  sum(value: number, n: unknown): number | undefined {
    const sum = value + checkInteger('n', n, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
    return (sum | 0) === sum ? sum : undefined;
  }

  load(index: number): number {
    return Atomics.load(this.#words, index);
  }

  exchange(index: number, value: number): number {
    return Atomics.exchange(this.#words, index, value);
  }

  compareAndSet(index: number, expected: number, value: number): boolean {
    return Atomics.compareExchange(this.#words, index, expected, value) === expected;
  }
}

function checkBigInt(label: string, value: unknown): bigint {
  if (typeof value === 'bigint') return value;
  throw wrongType(label, 'a bigint', value);
}

class Int64Cells implements Cells<bigint> {
  static readonly bytes = 8;
  readonly #words: BigInt64Array;

  constructor(storage: SharedStorage, count: number) {
    this.#words = storage.view(BigInt64Array, 0, count);
  }

  check(label: string, value: unknown): bigint {
    const integer = checkBigInt(label, value);
    if (BigInt.asIntN(64, integer) === integer) return integer;
    throw outOfRange(label, 'a bigint from -(2n ** 63n) to 2n ** 63n - 1n', value);
  }

  sum(value: bigint, n: unknown): bigint | undefined {
    const sum = value + checkBigInt('n', n);
    return BigInt.asIntN(64, sum) === sum ? sum : undefined;
  }

  load(index: number): bigint {
    return Atomics.load(this.#words, index);
  }

  exchange(index: number, value: bigint): bigint {
    return Atomics.exchange(this.#words, index, value);
  }

  compareAndSet(index: number, expected: bigint, value: bigint): boolean {
    return Atomics.compareExchange(this.#words, index, expected, value) === expected;
  }
}

const scratchFloat = new Float64Array(1);
const scratchBits = new BigInt64Array(scratchFloat.buffer);

function toBits(value: number): bigint {
  scratchFloat[0] = value;
  return scratchBits[0];
}

function fromBits(bits: bigint): number {
  scratchBits[0] = bits;
  return scratchFloat[0];
}

/** `Atomics` takes no floats, so these are kept as their bit patterns. */
class Float64Cells implements Cells<number> {
  static readonly bytes = 8;
  readonly #bits: Int64Cells;

  constructor(storage: SharedStorage, count: number) {
    this.#bits = new Int64Cells(storage, count);
  }

  check(label: string, value: unknown): number {
    if (typeof value === 'number') return value;
    throw wrongType(label, 'a number', value);
  }

  sum(value: number, n: unknown): number | undefined {
    const sum = value + checkFinite('n', n);
    return Number.isFinite(sum) || !Number.isFinite(value) ? sum : undefined;
  }

  load(index: number): number {
    return fromBits(this.#bits.load(index));
  }

  exchange(index: number, value: number): number {
    return fromBits(this.#bits.exchange(index, toBits(value)));
  }

  /** Compares numbers, not bits: 0 and -0 are equal, and so are all the patterns of NaN. */
  compareAndSet(index: number, expected: number, value: number): boolean {
    for (;;) {
      const bits = this.#bits.load(index);
      const current = fromBits(bits);
      if (current !== expected && !Object.is(current, expected)) return false;
      if (this.#bits.compareAndSet(index, bits, toBits(value))) return true;
    }
  }
}

/** The implementation of each element type. */
export const CELL_TYPES: Readonly<
  Record<
    'int32' | 'int64' | 'float64',
    { readonly bytes: number; new (storage: SharedStorage, count: number): Cells<number | bigint> }
  >
> = { int32: Int32Cells, int64: Int64Cells, float64: Float64Cells };
