import { Condition, type Key, type Payload } from '../backend/table';
import { checkFinite, checkFunction, checkIterable } from '../checks/arguments';
import { BatchMeter } from '../checks/batch-meter';
import { checkKey, pinned } from '../checks/keys';
import type { Size } from '../checks/size';
import type { SharedOptions } from '../sharing/shared-structure';
import type { ValueCodec } from '../values/codec';
import { checkTtl, Expiry, type WriteOptions } from './expiry';
import { type CollectionStats, KeyedStructure } from './keyed-structure';
import type { ReadOptions, ReadSettings } from './read-options';
import type { TableStore } from './table-store';
import { ValueReader } from './value-reader';
import { checkPair, swapIfEqual, takeValue, updateValue } from './value-updates';

/** Options of `new SharedMap`. A cache takes them too. */
export interface SharedMapOptions<V> extends SharedOptions, ReadOptions<V> {
  /** All the memory it may take, index included; at least 16 KB. It is reserved at creation. */
  maxBytes: Size;
  /** Milliseconds that an entry lives, unless its write says otherwise. Default `Infinity`. */
  ttl?: number;
  /**
   * Parts that are locked separately, from 1 to 16. More let more writers work at once, and lower
   * `maxEntryBytes`. Default: one for each 4 MB; a cache gets its first four at 256 KB each.
   */
  shards?: number;
}

/** The figures of a map. */
export interface MapStats extends CollectionStats {
  /** Entries that were removed because their time had run out. */
  expirations: number;
}

/** @internal The method that gives a subclass the object's reader. */
export const READER = Symbol('reader');

/** What a map and a cache have in common. */
export abstract class KeyValueStructure<
  V,
  Stats extends MapStats,
  K extends Key = Key,
> extends KeyedStructure<Stats, K> {
  readonly #store: TableStore;
  readonly #codec: ValueCodec<V>;
  readonly #reader: ValueReader<V>;
  readonly #expiry: Expiry;

  /** @internal */
  constructor(store: TableStore, settings: ReadSettings<V>) {
    super(store);
    this.#store = store;
    this.#codec = settings.codec;
    this.#reader = new ValueReader(store, settings);
    this.#expiry = new Expiry(store.storage.terms.defaults);
  }

  /** The most stored bytes of one key and its value together. More is `TOO_LARGE`. */
  get maxEntryBytes(): number {
    return this.#store.shape.maxEntryBytes;
  }

  /** A copy of the key's value, or `undefined`. With `frozen`, a frozen value in place of the copy. */
  get(key: K): V | undefined {
    return this.#reader.read(key, true);
  }

  /**
   * Stores a copy of the value, with a fresh ttl.
   *
   * @example
   * ```js
   * import { SharedMap } from 'shmkit';
   *
   * const map = new SharedMap({ maxBytes: '1MB' });
   * map.set('code', 4711, { ttl: 60_000 });
   * console.log(map.get('code')); // => 4711
   * ```
   */
  set(key: K, value: V, options?: WriteOptions): this {
    this.#put(key, value, options, Condition.Always);
    return this;
  }

  /**
   * Stores the value unless the key is there, and returns whether it did.
   *
   * @example
   * ```js
   * import { SharedMap } from 'shmkit';
   *
   * const map = new SharedMap({ maxBytes: '1MB' });
   * console.log(map.setIfAbsent('job', 'mine')); // => true
   * console.log(map.setIfAbsent('job', 'yours')); // => false
   * ```
   */
  setIfAbsent(key: K, value: V, options?: WriteOptions): boolean {
    return this.#put(key, value, options, Condition.IfAbsent);
  }

  /** Stores the value, with a fresh ttl, only if the key is there. Returns whether it did. */
  replace(key: K, value: V, options?: WriteOptions): boolean {
    return this.#put(key, value, options, Condition.IfPresent);
  }

  /**
   * Stores `value` if the present one is deeply equal to `expected` (`undefined` for absent), and
   * returns whether it did. The deadline stays.
   *
   * @example
   * ```js
   * import { SharedMap } from 'shmkit';
   *
   * const map = new SharedMap({ maxBytes: '1MB' });
   * map.set('order', 'open');
   * console.log(map.compareAndSet('order', 'open', 'paid')); // => true
   * console.log(map.compareAndSet('order', 'open', 'cancelled')); // => false
   * ```
   */
  compareAndSet(key: K, expected: V | undefined, value: V): boolean {
    if (expected === undefined) return this.#put(key, value, undefined, Condition.IfAbsent);
    return swapIfEqual(this.#store, this.#codec, checkKey(key), expected, value);
  }

  /**
   * Replaces the value with what `fn` makes of it, and returns that. `fn` holds no lock, and runs
   * again if someone else wrote meanwhile. The deadline stays.
   *
   * @example
   * ```js
   * import { SharedMap } from 'shmkit';
   *
   * const map = new SharedMap({ maxBytes: '1MB' });
   * console.log(map.update('cart', (items = []) => [...items, 'tea'])); // => [ 'tea' ]
   * ```
   */
  update(key: K, fn: (value: V | undefined) => V): V {
    const ownKey = pinned(checkKey(key));
    checkFunction('fn', fn);
    return updateValue(this.#store, this.#codec, ownKey, fn, (first) =>
      this.#put(ownKey, first, undefined, Condition.IfAbsent),
    );
  }

  /** Removes the key and returns its value. Of many callers, one gets it. */
  take(key: K): V | undefined {
    return takeValue(this.#store, this.#codec, checkKey(key));
  }

  /**
   * Adds to a number, which starts at 0, and returns the sum. The ttl applies only on creation.
   *
   * @example
   * ```js
   * import { SharedMap } from 'shmkit';
   *
   * const map = new SharedMap({ maxBytes: '1MB' });
   * map.increment('views');
   * console.log(map.increment('views', 10)); // => 11
   * ```
   */
  increment(key: K, by = 1, options?: WriteOptions): number {
    checkKey(key);
    checkFinite('by', by);
    const ttl = this.#expiry.of(options);
    const store = this.#store;
    return store.accepted(store.table.increment(key, by, ttl), key);
  }

  /** The value of each key in turn, with `undefined` for a miss. Not a snapshot. */
  getMany(keys: Iterable<K>): (V | undefined)[] {
    const checked = Array.from(checkIterable('keys', keys), (key) => pinned(checkKey(key)));
    this.#store.storage.assertOpen();
    return checked.map((key) => this.#reader.read(key, true));
  }

  /** Stores up to 100,000 entries. If one is refused, none is stored. */
  setMany(entries: Iterable<readonly [K, V]>, options?: WriteOptions): this {
    const ttl = this.#expiry.requested(options);
    const puts: (Key | Payload)[] = [];
    const meter = new BatchMeter('entries', this.#store.storage.terms.layout.maxBytes);
    for (const entry of checkIterable('entries', entries)) {
      const pair = checkPair(entry);
      const key = pinned(checkKey(pair[0]));
      const payload = pinned(this.#codec.encode(pair[1] as V));
      meter.add(key, payload);
      puts.push(key, this.#codec.tag, payload, this.#expiry.jittered(ttl));
    }
    this.#store.accepted(this.#store.table.apply(puts, []));
    return this;
  }

  /** Milliseconds until the key expires: `Infinity` if never, `undefined` if it is absent. */
  ttl(key: K): number | undefined {
    return this.#store.table.ttl(checkKey(key));
  }

  /** Makes the key expire in `ms`: at once for 0, never for `Infinity`. False if it is absent. */
  expire(key: K, ms: number): boolean {
    const { table } = this.#store;
    checkKey(key);
    return ms === 0 ? table.remove(key) : table.expire(key, checkTtl('ms', ms, 'at least 0'));
  }

  /** Removes the entries that have expired, and returns how many. */
  purgeExpired(): number {
    return this.#store.table.purgeExpired();
  }

  /** The values, in no set order. Iterating holds no lock between steps, and is not a use. */
  values(): IterableIterator<V> {
    return this.#store.scan(true, (found, at) => this.#valueAt(found, at));
  }

  /** The `[key, value]` pairs. One that is there throughout is yielded exactly once. */
  entries(): IterableIterator<[K, V]> {
    return this.#store.scan(true, (found, at) => [found[at] as K, this.#valueAt(found, at)]);
  }

  /** The same as `entries()`. */
  [Symbol.iterator](): IterableIterator<[K, V]> {
    return this.entries();
  }

  /** Calls `fn` for each entry, holding no lock. */
  forEach(fn: (value: V, key: K, structure: this) => void, thisArg?: unknown): void {
    checkFunction('fn', fn);
    for (const [key, value] of this.entries()) fn.call(thisArg, value, key, this);
  }

  /** @internal */
  [READER](): ValueReader<V> {
    return this.#reader;
  }

  #put(key: Key, value: V, options: WriteOptions | undefined, when: Condition): boolean {
    checkKey(key);
    const ttl = this.#expiry.of(options);
    const codec = this.#codec;
    const payload = codec.encode(value);
    const store = this.#store;
    return store.accepted(store.table.put(key, codec.tag, payload, ttl, when), key);
  }

  #valueAt(found: readonly (Key | Payload)[], at: number): V {
    return this.#codec.decode(found[at + 1] as number, found[at + 2] as Payload);
  }
}
