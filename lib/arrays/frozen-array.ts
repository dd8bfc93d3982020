// The payload:  | sealed, an int32 | padding to 8 bytes | elements ...
//
// Whoever opens a name between its creation and its filling finds it unsealed, and is refused.

import { ShmkitError } from '../backend/errors';
import type { BigIntArray, NumberArray, TypedArray } from '../backend/kernels';
import { checkInteger, checkIterable, wrongType } from '../checks/arguments';
import { crc32 } from '../formats/crc32';
import { saveBytes, type SavedFormat, SavedReader } from '../formats/saved-bytes';
import { allocate, Container, type ContainerOptions, toFill } from '../sharing/container';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, isExisting } from '../sharing/join';
import { type FromOptions, type OpenOptions, SUMMARY } from '../sharing/shared-structure';
import type { ViewClass } from '../sharing/storage';
import { checkIndex } from './bits/check-index';
import { SAVED_TYPES, VALUE_CHECKS } from './element-value';
import { ARRAY_TYPES, checkTypedArray, type ElementType, elementTypeOf } from './typed-array';

type FrozenLayout = { readonly type: ElementType; readonly length: number };

/** What `of` and `fromBytes` hand the constructor. */
type Fill = (elements: TypedArray) => void;

const FILL = Symbol('fill');
const ELEMENTS_OFFSET = 8;
const FORMAT: SavedFormat = { kind: 'FrozenArray', version: 1 };

/** Elements that are hashed in one step. */
const HASH_BATCH = 1024;

const widthOf = (type: ElementType) => ARRAY_TYPES[type].BYTES_PER_ELEMENT;

const KIND: Kind<FrozenLayout> = {
  name: 'FrozenArray',
  version: 1,
  options: ['type', 'length'],
  configure(options, maxPayloadBytes) {
    const type = options.type as ElementType;
    const most = Math.floor((maxPayloadBytes - ELEMENTS_OFFSET) / widthOf(type));
    return { layout: { type, length: checkInteger('values.length', options.length, 0, most) } };
  },
  payloadBytes: ({ type, length }) => ELEMENTS_OFFSET + 8 * Math.ceil((length * widthOf(type)) / 8),
};

function toTypedArray(values: unknown): TypedArray {
  if (elementTypeOf(values) !== undefined) return values as TypedArray;
  let type = 'float64' as 'float64' | 'int64';
  // Checked while it is copied, so that a huge sparse array is refused at its first hole.
  const list = Array.from(checkIterable('values', values), (value, i) => {
    if (i === 0 && typeof value === 'bigint') type = 'int64';
    // The label is built only for a value that may be refused.
    const plain = type === 'float64' && typeof value === 'number';
    return plain ? value : VALUE_CHECKS[type](`values[${i}]`, value);
  });
  const array = new ARRAY_TYPES[type](list.length);
  array.set(list as never);
  return array;
}

/** An immutable array of numbers, or of bigints, that compares and hashes by its contents. */
export class FrozenArray<T extends number | bigint = number> extends Container {
  readonly #layout: FrozenLayout;
  #elements: TypedArray;
  #hash: number | undefined;

  private constructor(options: { [FILL]?: Fill } | undefined) {
    const fill = options?.[FILL];
    if (fill === undefined && !isExisting(options)) {
      throw new TypeError('a FrozenArray is made with FrozenArray.of(values), not with new');
    }
    const storage = allocate(KIND, options);
    super(storage);
    const { type, length } = (this.#layout = storage.terms.layout);
    const View: ViewClass<TypedArray> = ARRAY_TYPES[type];
    const sealed = storage.view(Int32Array, 0, 1);
    this.#elements = storage.view(View, ELEMENTS_OFFSET, length);
    storage.onClose((closed) => (this.#elements = closed));
    if (fill !== undefined) {
      fill(this.#elements);
      Atomics.store(sealed, 0, 1);
    } else if (Atomics.load(sealed, 0) === 0) {
      storage.close();
      throw new ShmkitError(
        'ERR_SHMKIT_NOT_FOUND',
        `${storage.label} is not filled yet. Open it after FrozenArray.of has returned.`,
      );
    }
  }

  /** Copies numbers. A typed array keeps its type, and any other iterable becomes float64. */
  static of(values: Iterable<number>, options?: ContainerOptions): FrozenArray;
  /** Copies bigints. A typed array keeps its type, and any other iterable becomes int64. */
  static of(values: Iterable<bigint>, options?: ContainerOptions): FrozenArray<bigint>;
  static of(values: unknown, options?: ContainerOptions): FrozenArray<number | bigint> {
    // Options come first: a getter among them could detach the values.
    const sharing: object = toFill(options, {});
    const source = toTypedArray(values);
    const layout = { type: checkTypedArray('values', source), length: source.length };
    const fill: Fill = (elements) => elements.set(source as never);
    return new this({ ...sharing, ...layout, [FILL]: fill });
  }

  /** Makes an array from the result of `toBytes`. `T` is taken on trust. */
  static fromBytes<T extends number | bigint = number>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: ContainerOptions,
  ): FrozenArray<T> {
    const reader = new SavedReader(FORMAT, bytes);
    const type = SAVED_TYPES[reader.integer('the type', 1, SAVED_TYPES.length - 1)] as ElementType;
    const length = reader.integer('the length', 0, 2 ** 32);
    reader.expectRemaining(length * widthOf(type));
    const fill: Fill = (elements) => reader.into(elements);
    return new this(toFill(options, { type, length, [FILL]: fill }));
  }

  /** Attaches to the array of that name, or throws `NOT_FOUND`. `T` is taken on trust. */
  static open<T extends number | bigint = number>(
    name: string,
    options?: OpenOptions,
  ): FrozenArray<T> {
    return new this(byName(name, options));
  }

  /** Attaches to the array that a handle came from. `T` is taken on trust. */
  static from<T extends number | bigint = number>(
    handle: Handle,
    options?: FromOptions,
  ): FrozenArray<T> {
    return new this(byHandle(handle, options));
  }

  /** How its elements are stored. */
  get type(): ElementType {
    return this.#layout.type;
  }

  /** How many elements it has. */
  get length(): number {
    return this.#layout.length;
  }

  /** The element at `index`. */
  get(index: number): T {
    checkIndex(index, this.#elements.length);
    return this.#elements[index] as T;
  }

  /** Whether both have the same values in order, whatever their types. Values compare as in `Map`. */
  equals(other: FrozenArray<number | bigint>): boolean {
    if (!(#elements in Object(other))) throw wrongType('other', 'a FrozenArray', other);
    const ours = this.#elements;
    const theirs = other.#elements;
    if (ours.length !== theirs.length) return false;
    for (let i = 0; i < ours.length; i++) {
      if (ours[i] !== theirs[i] && !Object.is(ours[i], theirs[i])) return false;
    }
    return true;
  }

  /** An unsigned 32-bit checksum that equal arrays share, on any machine. It is not keyed. */
  hash(): number {
    const elements = this.#elements;
    const { length } = elements;
    if (this.#hash !== undefined) return this.#hash;
    const batch = new DataView(new ArrayBuffer(8 * Math.min(length, HASH_BATCH)));
    let crc = 0;
    for (let start = 0; start < length; start += HASH_BATCH) {
      const count = Math.min(HASH_BATCH, length - start);
      for (let i = 0; i < count; i++) {
        const value = elements[start + i];
        if (typeof value === 'bigint') batch.setBigInt64(8 * i, value, true);
        else if (Number.isNaN(value)) batch.setBigInt64(8 * i, 0x7ff8n << 48n, true);
        else batch.setFloat64(8 * i, value === 0 ? 0 : value, true);
      }
      crc = crc32(new Uint8Array(batch.buffer, 0, 8 * count), crc);
    }
    return (this.#hash = crc);
  }

  /** A copy that may be changed, or given to a kernel. */
  toTypedArray(): T extends bigint ? BigIntArray : NumberArray {
    return this.#elements.slice() as never;
  }

  /** Yields the elements in order. */
  *[Symbol.iterator](): IterableIterator<T> {
    for (let i = 0; i < this.#elements.length; i++) yield this.#elements[i] as T;
  }

  /** A copy of the type and the elements, for `FrozenArray.fromBytes`. */
  toBytes(): Uint8Array {
    const elements = this.#elements;
    return saveBytes(FORMAT, [SAVED_TYPES.indexOf(this.type), elements.length, elements]);
  }

  /** @internal */
  [SUMMARY](): object {
    return { first: [...this.#elements.subarray(0, 10)] };
  }
}
