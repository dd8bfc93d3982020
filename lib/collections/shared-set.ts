import { SEGMENT_HEADER_BYTES } from '../backend/segment';
import { Condition, type Key, MAX_SHARD_BYTES, NO_TTL, type Payload } from '../backend/table';
import { checkFunction, checkIterable, checkOptions, wrongType } from '../checks/arguments';
import { BatchMeter } from '../checks/batch-meter';
import { checkKey, pinned } from '../checks/keys';
import type { Size } from '../checks/size';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import type { FromOptions, OpenOptions, SharedOptions } from '../sharing/shared-structure';
import { type CollectionStats, KeyedStructure } from './keyed-structure';
import { commonMembers, isWithin, type Operand, type SetLike, setOperands } from './set-operands';
import { checkTableSize, type TableLayout, tablePayloadBytes } from './table-layout';
import { TableStore } from './table-store';

/** Options of `new SharedSet`. */
export interface SharedSetOptions extends SharedOptions {
  /** All the memory it may take, index included: 16 KB to 2 GB. It is reserved at creation. */
  maxBytes: Size;
}

/** The argument of {@link SharedSet.update}: at most 100,000 keys in all. */
export interface SetChanges {
  /** Keys to add, after the removals. */
  add?: Iterable<Key>;
  /** Keys to remove. */
  remove?: Iterable<Key>;
}

// A member is a table entry whose value is the empty string.
const MEMBER_TAG = 0;
const MEMBER_VALUE = '';

const KIND: Kind<TableLayout> = {
  name: 'SharedSet',
  version: 2,
  options: ['maxBytes'],
  // One shard, because `update` and `snapshot` would take every lock anyway.
  configure: ({ maxBytes }, maxPayloadBytes) => ({
    layout: checkTableSize(
      { maxBytes, shards: 1 },
      Math.min(maxPayloadBytes, MAX_SHARD_BYTES - SEGMENT_HEADER_BYTES),
    ),
  }),
  payloadBytes: tablePayloadBytes,
};

/**
 * A set of keys in shared memory. It never drops one: an `add` that does not fit throws `FULL`.
 *
 * @example
 * ```js
 * import { SharedSet } from 'shmkit';
 *
 * const online = new SharedSet({ maxBytes: '64KB' });
 * online.add('u1');
 * console.log(online.has('u1'), online.has('u2')); // => true false
 * ```
 */
export class SharedSet extends KeyedStructure<CollectionStats> {
  readonly #store: TableStore;

  /** Creates an empty set, or attaches to the one of that name. */
  constructor(options: SharedSetOptions) {
    const store = new TableStore(join(KIND, options));
    super(store);
    this.#store = store;
  }

  /** Attaches to the set of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): SharedSet {
    return new this(byName(name, options));
  }

  /** Attaches to the set that a handle came from. */
  static from(handle: Handle, options?: FromOptions): SharedSet {
    return new this(byHandle(handle, options));
  }

  /** Adds a key, and returns whether it is new. */
  add(key: Key): boolean {
    const store = this.#store;
    const added = store.table.put(
      checkKey(key),
      MEMBER_TAG,
      MEMBER_VALUE,
      NO_TTL,
      Condition.IfAbsent,
    );
    return store.accepted(added, key);
  }

  /** Removes and then adds keys as one step. Nobody sees a part of it, even after a crash. */
  update(changes: SetChanges): void {
    if (typeof changes !== 'object' || changes === null || Symbol.iterator in changes) {
      throw wrongType('changes', 'an object with add, remove or both', changes);
    }
    const { add = [], remove = [] } = checkOptions(changes, ['add', 'remove']);
    const removes: Key[] = [];
    const puts: (Key | Payload)[] = [];
    const { maxBytes } = this.#store.storage.terms.layout;
    const meter = new BatchMeter('add and remove together', maxBytes);
    const batched = (key: unknown): Key => {
      const checked = checkKey(key);
      meter.add(checked);
      return pinned(checked);
    };
    for (const key of checkIterable('remove', remove)) removes.push(batched(key));
    for (const key of checkIterable('add', add)) {
      puts.push(batched(key), MEMBER_TAG, MEMBER_VALUE, NO_TTL);
    }
    this.#store.accepted(this.#store.table.apply(puts, removes));
  }

  /** The keys as they stood at one instant. */
  snapshot(): Set<Key> {
    return new Set(this.#store.table.keys());
  }

  /** The same as `keys()`. */
  values(): IterableIterator<Key> {
    return this.keys();
  }

  /** A `[key, key]` pair for each key, as in `Set`. */
  entries(): IterableIterator<[Key, Key]> {
    return this.#store.scan(false, (found, at) => [found[at], found[at]]);
  }

  /** The same as `keys()`. */
  [Symbol.iterator](): IterableIterator<Key> {
    return this.keys();
  }

  /** Calls `fn` for each key, holding no lock. */
  forEach(fn: (value: Key, key: Key, set: this) => void, thisArg?: unknown): void {
    checkFunction('fn', fn);
    for (const key of this.keys()) fn.call(thisArg, key, key, this);
  }

  /** What is in a snapshot of this set, in `other`, or in both. */
  union<T>(other: SetLike<T>): Set<Key | T> {
    const [mine, theirs] = this.#operands(other);
    for (const key of theirs.keys()) mine.add(key);
    return mine as Set<Key | T>;
  }

  /** What is both in a snapshot of this set and in `other`. */
  intersection(other: SetLike<unknown>): Set<Key> {
    return new Set(commonMembers(...this.#operands(other))) as Set<Key>;
  }

  /** What is in a snapshot of this set and not in `other`. */
  difference(other: SetLike<unknown>): Set<Key> {
    const [mine, theirs] = this.#operands(other);
    for (const key of commonMembers(mine, theirs)) mine.delete(key);
    return mine as Set<Key>;
  }

  /** What is in a snapshot of this set or in `other`, but not in both. */
  symmetricDifference<T>(other: SetLike<T>): Set<Key | T> {
    const [mine, theirs] = this.#operands(other);
    for (const key of new Set(theirs.keys())) {
      if (!mine.delete(key)) mine.add(key);
    }
    return mine as Set<Key | T>;
  }

  /** Whether all of a snapshot of this set is in `other`. */
  isSubsetOf(other: SetLike<unknown>): boolean {
    return isWithin(...this.#operands(other));
  }

  /** Whether all of `other` is in a snapshot of this set. */
  isSupersetOf(other: SetLike<unknown>): boolean {
    const [mine, theirs] = this.#operands(other);
    return isWithin(theirs, mine);
  }

  /** Whether a snapshot of this set has nothing in common with `other`. */
  isDisjointFrom(other: SetLike<unknown>): boolean {
    // Destructuring takes one member and closes the iterators. No key is undefined.
    const [shared] = commonMembers(...this.#operands(other));
    return shared === undefined;
  }

  #operands(other: SetLike<unknown>): [Set<unknown>, Operand] {
    return setOperands(() => this.snapshot(), other);
  }
}
