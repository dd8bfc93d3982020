// Stamps let a thread tell, without a call into the table, that what it read earlier still holds.
//
// A few keys share a stamp, which is two words:
//
//   low  | writes: 24 | agings: 8 |        high  | writes, continued: 32 |
//
// `writes` moves before any change to an entry can be seen: a new value or deadline, a removal, an
// eviction or a clear. It never comes back, not through a rollback either. `agings` moves when the
// eviction policy wants to hear of uses again.

import type { Key } from './table';

/** What a write adds to a stamp's low word. The bits below it count agings. */
export const ONE_WRITE = 256;

/** The elements of {@link Stamps.sighting}. */
export const enum Sighting {
  /** The index of the stamp's low word in {@link Stamps.words}. */
  At,
  Low,
  High,
  /**
   * While the stamp stands and {@link Stamps.now} is below this, the entry is alive and the policy
   * need not hear of its uses. Infinity spares the clock, and 0 means that each use must be told.
   */
  Until,
  Length,
}

/** The stamps of one table. */
export interface Stamps {
  readonly words: Int32Array;
  /** Element 0 has 32 bits of the hash of the key that the table's `get` or `peek` last found. */
  readonly lastHash: Int32Array;
  /** What `watch` last found. */
  readonly sighting: Float64Array;
  /**
   * Whether the key has a live entry, which it describes in `sighting`. A value that is read after
   * this call is the entry's for as long as `writes` stands. `use` tells the policy of a use.
   * A write during the call may make it return false for an entry that is there.
   */
  watch(key: Key, use: boolean): boolean;
  /** Milliseconds, on the cheapest clock that {@link Sighting.Until} allows for. */
  now(): number;
  /** Adds one to the hits of a table that evicts. */
  countHit(): void;
}
