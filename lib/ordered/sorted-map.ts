import { Order, type Rows, Scan } from '../backend/ordered';
import { Condition, MAX_KEY_BYTES } from '../backend/table';
import { checkFinite, checkFunction, checkIterable, wrongType } from '../checks/arguments';
import { BatchMeter } from '../checks/batch-meter';
import { pinned } from '../checks/keys';
import type { Size } from '../checks/size';
import { storedBytes } from '../checks/stored-bytes';
import { checkPair, swapIfEqual, takeValue, updateValue } from '../collections/value-updates';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import type { FromOptions, OpenOptions, SharedOptions } from '../sharing/shared-structure';
import { ValueCodec } from '../values/codec';
import type { CodecOptions } from '../values/options';
import {
  checkKeyRange,
  checkSortedKey,
  type KeyRange,
  keySteps,
  type SortedKey,
} from './key-range';
import { orderedKind, OrderedStore } from './ordered-store';
import { OrderedStructure } from './ordered-structure';
import { type RowReader, walk } from './walk';

/** Options of `new SortedMap`. */
export interface SortedMapOptions<V> extends SharedOptions, CodecOptions<V> {
  /** All the memory that it takes, from 64 KB to 2 GB. It is reserved at creation. */
  maxBytes: Size;
}

const KIND = orderedKind('SortedMap', { holdsValues: true });

/** Code that was written for a `SharedMap` must not lose its `{ ttl }` unnoticed. */
function checkNoOptions(options: unknown): void {
  if (options === undefined) return;
  throw wrongType('options', 'left out, as the entries of a SortedMap do not expire', options);
}

/**
 * A map in shared memory that keeps its keys in order: numbers, and then strings. It never drops an
 * entry: a write that does not fit throws `FULL`.
 *
 * @example
 * ```js
 * import { SortedMap } from 'shmkit';
 *
 * const discounts = new SortedMap({ maxBytes: '1MB' });
 * discounts.set(10, '5%').set(100, '20%');
 * console.log(discounts.floor(42)); // => [ 10, '5%' ]
 * ```
 */
export class SortedMap<V = unknown, K extends SortedKey = SortedKey> extends OrderedStructure {
  readonly #store: OrderedStore;
  readonly #codec: ValueCodec<V>;

  /** Creates an empty map, or attaches to the one of that name. */
  constructor(options: SortedMapOptions<V>) {
    const codec = new ValueCodec(options);
    const store = new OrderedStore(join(KIND, options), Order.Key);
    super(store);
    this.#store = store;
    this.#codec = codec;
  }

  /** Attaches to the map of that name, or throws `NOT_FOUND`. */
  static open<V = unknown, K extends SortedKey = SortedKey>(
    name: string,
    options?: OpenOptions & CodecOptions<V>,
  ): SortedMap<V, K> {
    return new this<V, K>(byName(name, options));
  }

  /** Attaches to the map that a handle came from. */
  static from<V = unknown, K extends SortedKey = SortedKey>(
    handle: Handle,
    options?: FromOptions & CodecOptions<V>,
  ): SortedMap<V, K> {
    return new this<V, K>(byHandle(handle, options));
  }

  /** A copy of the key's value, or `undefined`. */
  get(key: K): V | undefined {
    const store = this.#store;
    const payload = store.ordered.get(checkSortedKey(key));
    return payload === undefined ? undefined : this.#codec.decode(store.lastTag, payload);
  }

  /** Whether the key is there. */
  has(key: K): boolean {
    return this.#store.ordered.has(checkSortedKey(key));
  }

  /** Stores a copy of the value. */
  set(key: K, value: V, options?: never): this {
    checkNoOptions(options);
    this.#put(key, value, Condition.Always);
    return this;
  }

  /** Removes a key, and returns whether it was there. */
  delete(key: K): boolean {
    return this.#store.ordered.remove(checkSortedKey(key));
  }

  /** Stores the value unless the key is there, and returns whether it did. */
  setIfAbsent(key: K, value: V, options?: never): boolean {
    checkNoOptions(options);
    return !this.#put(key, value, Condition.IfAbsent);
  }

  /** Stores the value only if the key is there, and returns whether it did. */
  replace(key: K, value: V, options?: never): boolean {
    checkNoOptions(options);
    return this.#put(key, value, Condition.IfPresent);
  }

  /**
   * Stores `value` if the present one is deeply equal to `expected` (`undefined` for absent), and
   * returns whether it did.
   */
  compareAndSet(key: K, expected: V | undefined, value: V): boolean {
    if (expected === undefined) return !this.#put(key, value, Condition.IfAbsent);
    return swapIfEqual(this.#store, this.#codec, checkSortedKey(key), expected, value);
  }

  /**
   * Replaces the value with what `fn` makes of it, and returns that. `fn` holds no lock, and runs
   * again if someone else wrote meanwhile.
   */
  update(key: K, fn: (value: V | undefined) => V): V {
    checkSortedKey(key);
    checkFunction('fn', fn);
    return updateValue(
      this.#store,
      this.#codec,
      key,
      fn,
      (first) => !this.#put(key, first, Condition.IfAbsent),
    );
  }

  /** Removes the key and returns its value. Of many callers, one gets it. */
  take(key: K): V | undefined {
    return takeValue(this.#store, this.#codec, checkSortedKey(key));
  }

  /** Adds to a number, which starts at 0, and returns the sum. */
  increment(key: K, by = 1, options?: never): number {
    checkNoOptions(options);
    const store = this.#store;
    return store.accepted(store.ordered.increment(checkSortedKey(key), checkFinite('by', by)), key);
  }

  /** The value of each key in turn, with `undefined` for a miss. Not a snapshot. */
  getMany(keys: Iterable<K>): (V | undefined)[] {
    const checked = Array.from(checkIterable('keys', keys), (key) => checkSortedKey(key) as K);
    this.#store.storage.assertOpen();
    return checked.map((key) => this.get(key));
  }

  /**
   * Stores up to 100,000 entries, all or none. They must fit beside those that they replace. Of
   * entries with one key, the last is stored.
   */
  setMany(entries: Iterable<readonly [K, V]>, options?: never): this {
    checkNoOptions(options);
    const store = this.#store;
    const rows: Rows = [];
    const meter = new BatchMeter('entries', store.storage.terms.layout.maxBytes);
    for (const entry of checkIterable('entries', entries)) {
      const pair = checkPair(entry);
      const key = checkSortedKey(pair[0]);
      const payload = pinned(this.#codec.encode(pair[1] as V));
      const keyBytes = storedBytes(key);
      if (keyBytes > MAX_KEY_BYTES || keyBytes + storedBytes(payload) > store.maxEntryBytes) {
        throw store.refusal('too-large', `entry ${meter.count} of the batch`);
      }
      meter.add(key, payload);
      rows.push(key, this.#codec.tag, payload);
    }
    const result = store.ordered.putMany(rows);
    if (result !== true) throw store.refusal(result, 'the batch');
    return this;
  }

  /** The entry with the lowest key, or `undefined` if the map is empty. */
  first(): [K, V] | undefined {
    return this.#nearest(undefined, undefined, Scan.Forward);
  }

  /** The entry with the highest key, or `undefined` if the map is empty. */
  last(): [K, V] | undefined {
    return this.#nearest(undefined, undefined, Scan.Reverse);
  }

  /** The entry with the highest key that is not above `key`, if there is one. */
  floor(key: K): [K, V] | undefined {
    return this.#nearest(undefined, checkSortedKey(key), Scan.Reverse);
  }

  /** The entry with the lowest key that is not below `key`, if there is one. */
  ceiling(key: K): [K, V] | undefined {
    return this.#nearest(checkSortedKey(key), undefined, Scan.Forward);
  }

  /**
   * The `[key, value]` pairs within the bounds, in order. They are read a few at a time, with no
   * lock held in between. One that is there throughout is yielded exactly once.
   */
  range(range?: KeyRange<K>): IterableIterator<[K, V]> {
    const { step, limit } = checkKeyRange(range);
    return walk(this.#store, step, limit, this.#entryAt);
  }

  /** The keys, lowest first. */
  keys(): IterableIterator<K> {
    return this.#all(Scan.KeysOnly, (rows, at) => rows[at] as K);
  }

  /** The values, in the order of their keys. */
  values(): IterableIterator<V> {
    return this.#all(Scan.Forward, (rows, at) => this.#valueAt(rows, at));
  }

  /** All `[key, value]` pairs, as `range()` yields them. */
  entries(): IterableIterator<[K, V]> {
    return this.#all(Scan.Forward, this.#entryAt);
  }

  /** The same as `entries()`. */
  [Symbol.iterator](): IterableIterator<[K, V]> {
    return this.entries();
  }

  /** Calls `fn` for each entry in order, holding no lock. */
  forEach(fn: (value: V, key: K, map: this) => void, thisArg?: unknown): void {
    checkFunction('fn', fn);
    for (const [key, value] of this.entries()) fn.call(thisArg, value, key, this);
  }

  /** Returns whether the key was there before. */
  #put(key: K, value: V, when: Condition): boolean {
    checkSortedKey(key);
    const codec = this.#codec;
    const payload = codec.encode(value);
    const store = this.#store;
    return store.accepted(store.ordered.put(key, codec.tag, payload, when), key);
  }

  #nearest(
    low: SortedKey | undefined,
    high: SortedKey | undefined,
    flags: Scan,
  ): [K, V] | undefined {
    const rows = this.#store.ordered.scan(low, high, flags, 1);
    return rows.length === 0 ? undefined : this.#entryAt(rows, 0);
  }

  #all<T>(flags: Scan, read: RowReader<T>): IterableIterator<T> {
    return walk(this.#store, keySteps(undefined, undefined, flags), Infinity, read);
  }

  #valueAt(rows: Rows, at: number): V {
    return this.#codec.decode(rows[at + 1] as number, rows[at + 2]);
  }

  readonly #entryAt: RowReader<[K, V]> = (rows, at) => [rows[at] as K, this.#valueAt(rows, at)];
}
