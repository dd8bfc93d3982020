import { allocatePrivate } from '../backend/allocate';
import type { Unpacked } from '../backend/bits';
import { Comparison, type NumberArray } from '../backend/kernels';
import { checkBoolean, checkInteger, type RawOptions, wrongType } from '../checks/arguments';
import { saveBytes, type SavedFormat, SavedReader } from '../formats/saved-bytes';
import { allocate, Container, type ContainerOptions, toFill } from '../sharing/container';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, isExisting } from '../sharing/join';
import { type FromOptions, type OpenOptions, SUMMARY } from '../sharing/shared-structure';
import type { Storage } from '../sharing/storage';
import { CellValues, valuesPerCell } from './bits/cell-values';
import { checkIndex } from './bits/check-index';
import { DenseValues } from './bits/dense-values';
import { lowBits, wordsFor } from './bits/loops';
import { narrowest } from './bits/narrowest';
import type { PackedLayout, PackedValues } from './bits/packed-values';
import { readWords } from './bits/saved-words';
import { TRAITS } from './element-traits';
import { startOf } from './range';
import { checkOperator, checkTarget, integerBound, type Operator } from './targets';
import { checkTypedArray, type ElementType } from './typed-array';

/** Options of a {@link PackedArray}. */
export interface PackedArrayOptions extends ContainerOptions {
  /** How many values it has: at most 2^32, in at most 4 GB. */
  length: number;
  /**
   * The width of a value, from 1 to 32. A private array takes exactly this for each; a shared one
   * takes eight bytes for every `Math.floor(64 / bits)` values.
   */
  bits: number;
  /** Holds `-(2 ** (bits - 1))` and up, rather than 0 and up. Default false. */
  signed?: boolean;
}

const MAX_LENGTH = 2 ** 32;

const SHOWN_VALUES = 10;

const FORMAT: SavedFormat = { kind: 'PackedArray', version: 1 };

/** The widest integers that all fit a float32. */
const FLOAT32_BITS = 24;

/** The kind whose memory comes in units of `unitBytes`, each with `perUnit(bits)` values. */
function kindWith(
  unitBytes: number,
  perUnit: (bits: number) => number,
  unitsFor: (length: number, bits: number) => number,
): Kind<PackedLayout> {
  return {
    name: 'PackedArray',
    version: 1,
    options: ['length', 'bits', 'signed'],
    configure({ length, bits, signed = false }, maxPayloadBytes) {
      const width = checkInteger('bits', bits, 1, 32);
      const most = Math.floor(Math.floor(maxPayloadBytes / unitBytes) * perUnit(width));
      return {
        layout: {
          length: checkInteger('length', length, 0, Math.min(MAX_LENGTH, most)),
          bits: width,
          signed: checkBoolean('signed', signed),
        },
      };
    },
    payloadBytes: ({ length, bits }) => unitBytes * unitsFor(length, bits),
  };
}

function cellsFor(length: number, bits: number): number {
  return Math.ceil(length / valuesPerCell(bits));
}

const PRIVATE_KIND = kindWith(4, (bits) => 32 / bits, wordsFor);
const SHARED_KIND = kindWith(8, valuesPerCell, cellsFor);

function kindFor(options: unknown): Kind<PackedLayout> {
  const { name, shared } = (options ?? {}) as RawOptions;
  return isExisting(options) || name !== undefined || shared === true ? SHARED_KIND : PRIVATE_KIND;
}

function valuesIn(storage: Storage<PackedLayout>): PackedValues {
  const { layout } = storage.terms;
  const { length, bits } = layout;
  return storage.scope === 'private'
    ? new DenseValues(storage.view(Uint32Array, 0, wordsFor(length, bits)), layout)
    : new CellValues(storage.view(BigUint64Array, 0, cellsFor(length, bits)), layout);
}

/**
 * A fixed number of integers of any width from 1 to 32 bits, all 0 at first.
 *
 * When it is shared, `get` and `set` are atomic and sequentially consistent. The other operations
 * are not atomic as a whole, but read or write each value in one step.
 */
export class PackedArray extends Container {
  readonly #layout: PackedLayout;
  readonly #min: number;
  readonly #max: number;
  #values: PackedValues;

  /** Creates an array of zeros, or attaches to the one of that name. */
  constructor(options: PackedArrayOptions) {
    const storage = allocate(kindFor(options), options);
    super(storage);
    const { bits, signed } = (this.#layout = storage.terms.layout);
    this.#min = signed ? -1 << (bits - 1) : 0;
    this.#max = signed ? ~this.#min : lowBits(bits);
    this.#values = valuesIn(storage);
    storage.onClose((closed) => (this.#values = closed));
  }

  /** Attaches to the array of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): PackedArray {
    return new this(byName(name, options));
  }

  /** Attaches to the array that a handle came from. */
  static from(handle: Handle, options?: FromOptions): PackedArray {
    return new this(byHandle(handle, options));
  }

  /** A new array of these integers, as narrow as they allow. It is signed if one is negative. */
  static pack(values: Iterable<number>, options?: ContainerOptions): PackedArray {
    const checked = narrowest(values);
    const array = new this(toFill(options, checked.layout));
    array.#values.pack(checked.values);
    return array;
  }

  /** A new array from the result of {@link PackedArray.toBytes}. Damaged bytes throw `CORRUPT`. */
  static fromBytes(bytes: Uint8Array | ArrayBufferLike, options?: ContainerOptions): PackedArray {
    const reader = new SavedReader(FORMAT, bytes);
    const length = reader.integer('length', 0, MAX_LENGTH);
    const bits = reader.integer('bits', 1, 32);
    const signed = reader.integer('signed', 0, 1) === 1;
    const words = readWords(reader, length, bits);
    const array = new this(toFill(options, { length, bits, signed }));
    array.#values.load(words);
    return array;
  }

  /** How many values it has. */
  get length(): number {
    return this.#layout.length;
  }

  /** The width of a value. */
  get bits(): number {
    return this.#layout.bits;
  }

  /** Whether it holds negative values. */
  get signed(): boolean {
    return this.#layout.signed;
  }

  /** The value at an index. */
  get(index: number): number {
    return this.#values.get(checkIndex(index, this.#layout.length));
  }

  /** Stores a value. One that does not fit the width is a `RangeError`. */
  set(index: number, value: number): void {
    this.#values.set(checkIndex(index, this.#layout.length), this.#checkValue(value));
  }

  /** Stores a value everywhere, or from `from` up to, but not including, `to`. */
  fill(value: number, from = 0, to: number = this.length): this {
    const { length } = this.#layout;
    this.#values.fill(
      this.#checkValue(value),
      checkInteger('from', from, 0, length),
      checkInteger('to', to, from, length),
    );
    return this;
  }

  /** The exact sum of the values, or a `RangeError` if that is not a safe integer. */
  sum(): number {
    const sum = this.#values.sum();
    if (Number.isSafeInteger(sum)) return sum;
    throw new RangeError(`the sum, about ${sum}, is beyond 2^53, so a number cannot hold it`);
  }

  /** The first index that holds `x`, or -1. A negative `from` counts back from the end. */
  indexOf(x: number, from?: number): number {
    const { length, bits } = this.#layout;
    if (typeof x !== 'number') throw wrongType('x', 'a number', x);
    const start = startOf(from, length);
    return this.#values.indexOf((x & lowBits(bits)) >>> 0, this.#holds(x) ? start : length);
  }

  /** How many values compare so with `x`, which need not be a value that the array can hold. */
  countWhere(op: Operator, x: number): number {
    const comparison = checkOperator(op);
    const bound = integerBound(comparison, checkTarget(x), this.#min, this.#max);
    const { length } = this.#layout;
    if (typeof bound === 'boolean') {
      // Only to throw CLOSED.
      this.#values.indexOf(0, length);
      return bound ? length : 0;
    }
    switch (comparison) {
      case Comparison.Less:
        return length - this.#countBetween(bound, this.#max);
      case Comparison.LessOrEqual:
        return this.#countBetween(this.#min, bound);
      case Comparison.Greater:
        return length - this.#countBetween(this.#min, bound);
      case Comparison.GreaterOrEqual:
        return this.#countBetween(bound, this.#max);
      case Comparison.Equal:
        return this.#countBetween(bound, bound);
      case Comparison.NotEqual:
        return length - this.#countBetween(bound, bound);
    }
  }

  /** The values, in a new `Int32Array` if the array is signed and otherwise a `Uint32Array`. */
  unpack(): Int32Array | Uint32Array;
  /** Copies the values to `out`, which has the same length and can hold any value of this width. */
  unpack<Out extends NumberArray>(out: Out): Out;
  unpack(out?: NumberArray): NumberArray {
    const { length, signed } = this.#layout;
    if (out === undefined) {
      return this.unpack(new (signed ? Int32Array : Uint32Array)(allocatePrivate(4 * length)));
    }
    const type = checkTypedArray('out', out);
    if (type !== (signed ? 'int32' : 'uint32') && !this.#fitsIn(type)) {
      throw wrongType('out', `an array that holds numbers from ${this.#min} to ${this.#max}`, out);
    }
    if (out.length !== length) {
      throw new RangeError(
        `out must have the length of this PackedArray, ${length}; got ${out.length}`,
      );
    }
    if (type === 'int32' || type === 'uint32') this.#values.unpack(out as Unpacked);
    else out.set(this.unpack());
    return out;
  }

  /** A copy of the values that {@link PackedArray.fromBytes} reads, on any backend and machine. */
  toBytes(): Uint8Array {
    const { length, bits, signed } = this.#layout;
    return saveBytes(FORMAT, [length, bits, Number(signed), this.#values.toWords()]);
  }

  /** @internal */
  [SUMMARY](): object {
    const length = Math.min(this.length, SHOWN_VALUES);
    return { first: Array.from({ length }, (_, i) => this.get(i)) };
  }

  #holds(value: unknown): boolean {
    return (
      Number.isInteger(value) && (value as number) >= this.#min && (value as number) <= this.#max
    );
  }

  #fitsIn(type: ElementType): boolean {
    if (type === 'float32') return this.#max < 2 ** FLOAT32_BITS;
    const { family, min, max } = TRAITS[type];
    return family !== 'bigint' && min <= this.#min && max >= this.#max;
  }

  #checkValue(value: number): number {
    return this.#holds(value) ? value : checkInteger('value', value, this.#min, this.#max);
  }

  #countBetween(least: number, most: number): number {
    return this.#values.count((least & lowBits(this.#layout.bits)) >>> 0, most - least);
  }
}
