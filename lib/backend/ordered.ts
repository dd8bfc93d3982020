// The payload of an ordered collection. Only the signal stands in the same place on both backends.
//
//   0         128
//   | arrival | lock, journal, trees and entries |

import type { Condition, Payload, Refusal } from './table';

/** The signal of those who wait for an entry. Notified by each `put` under {@link Order.Priority}. */
export const ARRIVAL_OFFSET = 0;

/** The largest payload that it can address. */
export const MAX_ORDERED_BYTES = 2 ** 31;

/** The most rows that one call appends. It bounds how long the lock is held. */
export const MAX_ROWS = 2 ** 20;

/** Never NaN; -0 is 0. A string is stored, and limited, as a table's key is. */
export type OrderedKey = string | number;

/** Entries, flat: key, tag, value, key, ... */
export type Rows = (OrderedKey | Payload)[];

/** What decides an entry's place. */
export const enum Order {
  /** Its key. Numbers come before strings, and strings compare as in JavaScript. */
  Key = 0,
  /**
   * Its value, and then its key. The value is a number of tag 0 that is not NaN; -0 is 0. The key is
   * a string, and compares by code point, as UTF-8 does; a lone surrogate counts as its own number.
   */
  Score = 1,
  /**
   * Its key, which is a number, and then its arrival. Keys may repeat: `put` always adds an entry,
   * and the other methods that take a key must not be called.
   */
  Priority = 2,
}

/** Flags of {@link Ordered.scan}. */
export const enum Scan {
  /** Lowest first, with both bounds included. */
  Forward = 0,
  /** Highest first, from the high bound. */
  Reverse = 1,
  ExcludeLow = 2,
  ExcludeHigh = 4,
  /** Each row has 0 for its tag and its value. */
  KeysOnly = 8,
  /**
   * For {@link Order.Score}, with no bound and no other flag: in an order of the backend's own that
   * no score affects. `after` is the last key of the scan before. It may go a few rows over its
   * limit, and need not be of one instant.
   */
  ByMember = 16,
}

/** Everything that decides how the collection behaves. All participants must pass the same. */
export interface OrderedShape {
  readonly order: Order;
  /** The most stored bytes of key and value together; at most a quarter of the payload. */
  readonly maxEntryBytes: number;
}

/** An ordered collection's figures, at one instant. */
export interface OrderedStats {
  size: number;
  /** Bytes in entries and in the trees over them. 0 when it is empty. */
  usedBytes: number;
  /** Bytes that those can take in all. */
  capacityBytes: number;
}

/**
 * Entries of a key and a `(tag, payload)` value, kept in order and counted.
 *
 * Every method is atomic, and throws `TIMEOUT` if a live thread keeps the lock past the lock
 * timeout. A refusal changes nothing, and a removal needs no room. The methods that a table has too
 * behave as they do there. Callers pass only arguments that the {@link Order} allows.
 */
export interface Ordered {
  /** Element 0 is the tag of the payload that `get`, `take` or `first` last returned. */
  readonly lastTag: Uint8Array;
  get(key: OrderedKey): Payload | undefined;
  has(key: OrderedKey): boolean;
  /** Returns whether the key was there before; the condition says whether it was then written. */
  put(key: OrderedKey, tag: number, value: Payload, when: Condition): boolean | Refusal;
  /**
   * For {@link Order.Key}: writes as many rows as a table's batch may have, all or none, through a
   * death too. Of rows with one key, only the last counts. They must fit beside the entries that
   * they replace. After a refusal the tree may keep nodes that it split, so `usedBytes` can differ.
   */
  putMany(rows: Rows): true | Refusal;
  /** Writes a value if the present one has this tag and these stored bytes. */
  swap(
    key: OrderedKey,
    oldTag: number,
    old: Payload,
    tag: number,
    value: Payload,
  ): boolean | Refusal;
  /**
   * Adds to a number of tag 0, or creates it. Under {@link Order.Score} the sum may be anything but
   * NaN, which is `'not-a-number'`; otherwise it is `'overflow'` as in a table.
   */
  increment(key: OrderedKey, by: number): number | Refusal;
  remove(key: OrderedKey): boolean;
  take(key: OrderedKey): Payload | undefined;
  /** How many entries come before that key's, or after it if `reverse`. -1 if it is absent. */
  rank(key: OrderedKey, reverse: boolean): number;
  /** The value of the lowest entry, which it removes if told to. */
  first(remove: boolean): Payload | undefined;
  /** Removes the lowest entry, or the highest if `reverse`, and returns it: one row, or none. */
  pop(reverse: boolean): Rows;
  /**
   * The entries from rank `start` to `stop`, both included, as Redis's `ZRANGE` gives them: a
   * negative rank counts from the end, and `reverse` ranks the highest first. Both are safe
   * integers. At most the first {@link MAX_ROWS}.
   */
  slice(start: number, stop: number, reverse: boolean): Rows;
  /**
   * The first `limit` entries, at most {@link MAX_ROWS}, between two bounds. A bound is a key, or a
   * score under {@link Order.Score}, or `undefined` for none. It may be of any length.
   *
   * `after`, for {@link Order.Score} only, resumes a scan: of the entries whose score is the bound
   * at which the scan starts, which is then given and included, only those beyond that key count.
   */
  scan(
    low: OrderedKey | undefined,
    high: OrderedKey | undefined,
    flags: number,
    limit: number,
    after?: string,
  ): Rows;
  clear(): void;
  size(): number;
  stats(): OrderedStats;
  /** Frees what this thread holds for the collection. Called once, before the segment closes. */
  close(): void;
}
