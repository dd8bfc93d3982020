import { PADDING_BYTES } from '../backend/segment';
import { checkBoolean, checkChoice, checkInteger, show } from '../checks/arguments';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SharedStructure,
  SUMMARY,
} from '../sharing/shared-structure';
import { CELL_TYPES, type Cells } from './cells';

/** The element types of an {@link AtomicArray}. */
export type AtomicType = 'int32' | 'int64' | 'float64';

/** What JavaScript uses for elements of an {@link AtomicType}. */
export type AtomicValue<T extends AtomicType> = T extends 'int64' ? bigint : number;

/** Options of `new AtomicArray`. */
export interface AtomicArrayOptions<T extends AtomicType = AtomicType> extends SharedOptions {
  /** The element type. `'int64'` takes and returns bigints. */
  type: T;
  /** The number of elements: at least 1, and at most 1 GB of them. */
  length: number;
  /** Gives each element 128 bytes, so that writers of neighbours do not contend. Default false. */
  padded?: boolean;
}

type ArrayLayout = { type: AtomicType; length: number; padded: boolean };

/** One limit for both backends, well inside what a typed array can span. */
const MAX_ARRAY_BYTES = 2 ** 30;
const ELEMENTS_LOGGED = 20;

function elementBytes({ type, padded }: Omit<ArrayLayout, 'length'>): number {
  return padded ? PADDING_BYTES : CELL_TYPES[type].bytes;
}

const KIND: Kind<ArrayLayout> = {
  name: 'AtomicArray',
  version: 1,
  options: ['type', 'length', 'padded'],
  configure({ type, length, padded = false }) {
    const element = {
      type: checkChoice('type', type, CELL_TYPES),
      padded: checkBoolean('padded', padded),
    };
    const maxLength = MAX_ARRAY_BYTES / elementBytes(element);
    return { layout: { ...element, length: checkInteger('length', length, 1, maxLength) } };
  },
  payloadBytes: (layout) => layout.length * elementBytes(layout),
};

/** A shared array of numbers. Each operation is atomic and sequentially consistent. */
export class AtomicArray<T extends AtomicType = AtomicType> extends SharedStructure {
  readonly #layout: ArrayLayout;
  /** Cells from one element to the next. */
  readonly #stride: number;
  #cells: Cells<AtomicValue<T>>;

  /** Creates an array of zeros, or attaches to the one of that name. */
  constructor(options: AtomicArrayOptions<T>) {
    const storage = join(KIND, options);
    super(storage);
    const { layout } = storage.terms;
    const CellType = CELL_TYPES[layout.type];
    this.#layout = layout;
    this.#stride = elementBytes(layout) / CellType.bytes;
    this.#cells = new CellType(storage, layout.length * this.#stride) as Cells<AtomicValue<T>>;
    storage.onClose((closed) => (this.#cells = closed));
  }

  /** Attaches to the array of that name, or throws `NOT_FOUND`. */
  static open<T extends AtomicType>(name: string, options?: OpenOptions): AtomicArray<T> {
    return new this<T>(byName(name, options));
  }

  /** Attaches to the array that a handle came from. */
  static from<T extends AtomicType>(handle: Handle, options?: FromOptions): AtomicArray<T> {
    return new this<T>(byHandle(handle, options));
  }

  /** The element type. */
  get type(): T {
    return this.#layout.type as T;
  }

  /** The number of elements. */
  get length(): number {
    return this.#layout.length;
  }

  /** Reads an element. */
  get(index: number): AtomicValue<T> {
    return this.#cells.load(this.#cellOf(index));
  }

  /** Writes an element. */
  set(index: number, value: AtomicValue<T>): void {
    this.exchange(index, value);
  }

  /** Adds to an element and returns the new value. Overflow is a `RangeError` and changes nothing. */
  add(index: number, n: AtomicValue<T>): AtomicValue<T> {
    const cells = this.#cells;
    const cell = this.#cellOf(index);
    for (;;) {
      const value = cells.load(cell);
      const sum = cells.sum(value, n);
      if (sum === undefined) {
        throw new RangeError(
          `adding ${show(n)} to element ${index}, which is ${show(value)}, would overflow ${this.type}`,
        );
      }
      if (cells.compareAndSet(cell, value, sum)) return sum;
    }
  }

  /** Writes an element and returns what it was. */
  exchange(index: number, value: AtomicValue<T>): AtomicValue<T> {
    const cells = this.#cells;
    return cells.exchange(this.#cellOf(index), cells.check('value', value));
  }

  /** Writes an element if it is `expected`, and returns whether it did. NaN equals NaN. */
  compareAndSet(index: number, expected: AtomicValue<T>, value: AtomicValue<T>): boolean {
    const cells = this.#cells;
    const cell = this.#cellOf(index);
    return cells.compareAndSet(
      cell,
      cells.check('expected', expected),
      cells.check('value', value),
    );
  }

  /** @internal */
  [SUMMARY](): object {
    const length = Math.min(this.length, ELEMENTS_LOGGED);
    const values = Array.from({ length }, (_, index) => this.get(index));
    return length === this.length ? { values } : { firstValues: values };
  }

  #cellOf(index: number): number {
    return checkInteger('index', index, 0, this.#layout.length - 1) * this.#stride;
  }
}
