import { VALUE_CHECKS, type ValueOfType } from '../arrays/element-value';
import {
  ARRAY_TYPES,
  type ArrayOfType,
  checkAttached,
  type ElementType,
  elementTypeOf,
} from '../arrays/typed-array';
import type { TypedArray } from '../backend/kernels';
import { checkChoice, checkInteger, wrongType } from '../checks/arguments';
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
import type { SharedStats, ViewClass } from '../sharing/storage';
import { copyRun } from './copy-run';
import { MAX_CAPACITY, RingEnd, SLOTS_OFFSET } from './ring-end';

/** Options of `new RingBuffer`. */
export interface RingBufferOptions<Type extends ElementType = ElementType> extends SharedOptions {
  /** The type of its values. `'int64'` and `'uint64'` use bigint. */
  type: Type;
  /** Exactly how many values it holds, from 1 to 2^29. It need not be a power of two. */
  capacity: number;
}

/** The figures of a ring. */
export interface RingBufferStats extends SharedStats {
  /** Values that have been written and not yet read. */
  size: number;
  /** The most values that it holds. */
  capacity: number;
}

const KIND: Kind<{ type: ElementType; capacity: number }> = {
  name: 'RingBuffer',
  version: 1,
  options: ['type', 'capacity'],
  configure(options, maxPayloadBytes) {
    const type = checkChoice('type', options.type, ARRAY_TYPES);
    const fitting = (maxPayloadBytes - SLOTS_OFFSET) / ARRAY_TYPES[type].BYTES_PER_ELEMENT;
    const most = Math.min(Math.floor(fitting), MAX_CAPACITY);
    return { layout: { type, capacity: checkInteger('capacity', options.capacity, 1, most) } };
  },
  payloadBytes: ({ type, capacity }) =>
    SLOTS_OFFSET + capacity * ARRAY_TYPES[type].BYTES_PER_ELEMENT,
};

/**
 * A lock-free queue of numbers from one producer to one consumer. The first object to write is the
 * producer, and the first to read is the consumer, until it is closed or its thread ends. Until
 * then, the same call on any other object is a `TypeError`.
 */
export class RingBuffer<Type extends ElementType = ElementType> extends SharedStructure {
  /** The type of its values. */
  readonly type: Type;
  /** The most values that it holds. */
  readonly capacity: number;
  readonly #slots: TypedArray;
  readonly #check: (label: string, value: unknown) => number | bigint;
  readonly #producer: RingEnd;
  readonly #consumer: RingEnd;

  /** Creates an empty ring, or attaches to the one of that name. */
  constructor(options: RingBufferOptions<Type>) {
    const storage = join(KIND, options);
    super(storage);
    const { type, capacity } = storage.terms.layout;
    this.type = type as Type;
    this.capacity = capacity;
    this.#slots = storage.view(ARRAY_TYPES[type] as ViewClass<TypedArray>, SLOTS_OFFSET, capacity);
    this.#check = VALUE_CHECKS[type];
    this.#producer = new RingEnd(storage, 'producer', capacity);
    this.#consumer = new RingEnd(storage, 'consumer', capacity);
  }

  /** Attaches to the ring of that name, or throws `NOT_FOUND`. */
  static open<Type extends ElementType = ElementType>(
    name: string,
    options?: OpenOptions,
  ): RingBuffer<Type> {
    return new this<Type>(byName(name, options));
  }

  /** Attaches to the ring that a handle came from. */
  static from<Type extends ElementType = ElementType>(
    handle: Handle,
    options?: FromOptions,
  ): RingBuffer<Type> {
    return new this<Type>(byHandle(handle, options));
  }

  /** How many values have been written and not yet read. Anyone may ask. */
  get size(): number {
    return this.#consumer.observe();
  }

  /** Appends a value, or returns false if it is full. Throws if the type cannot hold the value. */
  push(value: ValueOfType<Type>): boolean {
    this.#check('value', value);
    const end = this.#producer;
    if (end.ready === 0 && end.refresh() === 0) return false;
    this.#slots[end.slot] = value;
    end.advance(1);
    return true;
  }

  /** Removes the oldest value, or returns `undefined` if it is empty. */
  pop(): ValueOfType<Type> | undefined {
    const end = this.#consumer;
    if (end.ready === 0 && end.refresh() === 0) return undefined;
    const value = this.#slots[end.slot];
    end.advance(1);
    return value as ValueOfType<Type>;
  }

  /**
   * Appends as many of the values as fit, all at once, and returns how many. An array of the ring's
   * own type is the quickest: any other has each value checked first.
   */
  write(values: TypedArray | readonly ValueOfType<Type>[]): number {
    const source = elementTypeOf(values) === this.type ? values : this.#converted(values);
    const end = this.#producer;
    const count = this.#grant(end, 'values', source as TypedArray);
    if (count === 0) return 0;
    const first = Math.min(count, this.capacity - end.slot);
    copyRun(source as TypedArray, 0, this.#slots, end.slot, first);
    if (first < count) copyRun(source as TypedArray, first, this.#slots, 0, count - first);
    end.advance(count);
    return count;
  }

  /** Moves the oldest values to the start of `out`, as many as fit, and returns how many. */
  read(out: ArrayOfType[Type]): number {
    if (elementTypeOf(out) !== this.type) {
      throw wrongType('out', `of the ring's type, ${ARRAY_TYPES[this.type].name}`, out);
    }
    const end = this.#consumer;
    const count = this.#grant(end, 'out', out);
    if (count === 0) return 0;
    const first = Math.min(count, this.capacity - end.slot);
    copyRun(this.#slots, end.slot, out, 0, first);
    if (first < count) copyRun(this.#slots, 0, out, first, count - first);
    end.advance(count);
    return count;
  }

  /** The current figures. `recoveries` counts the ends that were taken over from the dead. */
  override stats(): RingBufferStats {
    const { size, capacity } = this;
    const usedBytes = size * this.#slots.BYTES_PER_ELEMENT;
    return { ...super.stats(), usedBytes, size, capacity };
  }

  /** @internal */
  [SUMMARY](): object {
    return { size: this.size };
  }

  /** How much of `array` an end can move now. */
  #grant(end: RingEnd, label: string, array: TypedArray): number {
    const { length } = array;
    if (length === 0) checkAttached(label, array);
    else if (length <= end.ready) return length;
    return Math.min(length, end.refresh());
  }

  /** A checked copy of as much as could ever fit. It may run getters, so it precedes the write. */
  #converted(values: unknown): TypedArray {
    const isTyped = elementTypeOf(values) !== undefined;
    if (isTyped) checkAttached('values', values as TypedArray);
    else if (!Array.isArray(values)) throw wrongType('values', 'an array or typed array', values);
    const list = values as ArrayLike<unknown>;
    const converted: TypedArray = new ARRAY_TYPES[this.type](Math.min(list.length, this.capacity));
    for (let i = 0; i < converted.length; i++) {
      const value = list[i];
      try {
        converted[i] = this.#check('value', value);
      } catch {
        // Throws again. A label for each index would cost more than the copy.
        this.#check(`values[${i}]`, value);
      }
    }
    return converted;
  }
}
