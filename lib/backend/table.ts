import type { Stamps } from './stamps';

/** A key of a map, set or cache. `1` and `'1'` differ, and bytes compare by content. */
export type Key = string | number | bigint | Uint8Array;

/** A value as a table stores it. Bytes come back as a Buffer that shares memory with nothing. */
export type Payload = string | number | Uint8Array;

/** The longest key, in stored bytes. */
export const MAX_KEY_BYTES = 65_535;

/** The most keys in one {@link Table.apply}. It bounds how long a lock is held, or repaired. */
export const MAX_BATCH = 100_000;

/** The most shards in a table. */
export const MAX_SHARDS = 16;

/** The least share of `maxBytes` that a shard can work with. */
export const MIN_SHARD_BYTES = 16 * 1024;

/** The largest share of `maxBytes` that a shard can address. */
export const MAX_SHARD_BYTES = 2 ** 31;

/** What a table does when it has no room. */
export const enum Policy {
  Refuse = 0,
  S3Fifo = 1,
  Lru = 2,
}

/** What must hold for a {@link Table.put} to write. */
export const enum Condition {
  Always = 0,
  IfAbsent = 1,
  IfPresent = 2,
}

/** As a `ttl`: the entry never expires. Other ttls are positive milliseconds. */
export const NO_TTL = 0;

/** The longest time to live, short of `Infinity`: 100 years. */
export const MAX_TTL = 100 * 365.25 * 24 * 60 * 60 * 1000;

/** The elements that a scan with values gives for one entry: key, tag and value. */
export const ROW_LENGTH = 3;

/** Why a write changed nothing. */
export type Refusal = 'full' | 'too-large' | 'not-a-number' | 'overflow';

/** Everything that decides a table's layout. All participants must pass the same. */
export interface TableShape {
  readonly shards: number;
  readonly policy: Policy;
  /** The most entries in a table that evicts; 0 for no limit. */
  readonly max: number;
  /** The most stored bytes of key and value together; at most half of a shard's `maxBytes`. */
  readonly maxEntryBytes: number;
  /** Bytes at the end of the payload that are not the table's. Default 0. */
  readonly tailBytes?: number;
}

/** The terms of the token buckets that {@link Table.spend} keeps. All callers must pass the same. */
export interface BucketTerms {
  /** The tokens in a full bucket. */
  readonly burst: number;
  /** The milliseconds in which one token comes back. */
  readonly interval: number;
  /** The most entries in a shard. */
  readonly maxKeys: number;
}

/** A table's figures, summed over shards and participants. */
export interface TableStats {
  size: number;
  /** Bytes in entries, their headers included. */
  entryBytes: number;
  /** Bytes that entries can take in all. */
  capacityBytes: number;
  hits: number;
  misses: number;
  evictions: number;
  expirations: number;
}

/**
 * A hash table of `(tag, payload)` values. The tag, from 0 to 63, is the codec's to interpret.
 *
 * Every method is atomic unless it says otherwise, treats an expired entry as absent, and throws
 * `TIMEOUT` if a live thread keeps a lock past the lock timeout. A string is stored as one byte a
 * character if it is all Latin-1, and otherwise as two; a number as eight. Callers pass only
 * arguments of the declared types. A key over {@link MAX_KEY_BYTES} is `'too-large'` to a write
 * and absent to a read.
 */
export interface Table {
  /** Element 0 is the tag of the payload that `get`, `peek` or `take` last returned. */
  readonly lastTag: Uint8Array;
  /** Reads a value. In a table that evicts, this counts as a use, and as a hit or a miss. */
  get(key: Key): Payload | undefined;
  /** Reads a value and leaves no trace. */
  peek(key: Key): Payload | undefined;
  has(key: Key): boolean;
  /** What a reader needs in order to keep values. It is of no use once the table is closed. */
  stamps(): Stamps;
  /** Writes a value with a new deadline. Returns false if the condition did not hold. */
  put(key: Key, tag: number, value: Payload, ttl: number, when: Condition): boolean | Refusal;
  /** Milliseconds on the table's clock, whose origin may differ from that of `process.hrtime`. */
  now(): number;
  /** As `put`, until a time of {@link Table.now} or Infinity. A pause cannot put that end off. */
  putUntil(
    key: Key,
    tag: number,
    value: Payload,
    deadline: number,
    when: Condition,
  ): boolean | Refusal;
  /** Writes if the present value has this tag and these bytes. With no `ttl`, the deadline stays. */
  swap(
    key: Key,
    oldTag: number,
    old: Payload,
    tag: number,
    value: Payload,
    ttl?: number,
  ): boolean | Refusal;
  /**
   * Adds to a number of tag 0, or creates it with `ttl`. `'overflow'` if the sum is not finite, or
   * if two safe integers give an unsafe one.
   */
  increment(key: Key, by: number, ttl: number): number | Refusal;
  /**
   * Takes `cost` tokens from the key's bucket if it holds as many, and returns what it held before.
   * The entry's value is the tokens missing at its last write, and its deadline is when they are
   * all back; so an absent key is a full bucket. At `maxKeys` a new key takes the place of an
   * expired one, and is `'full'` if the next 1,024 hash buckets have none.
   */
  spend(key: Key, cost: number, terms: BucketTerms): number | Refusal;
  remove(key: Key): boolean;
  take(key: Key): Payload | undefined;
  /** Milliseconds left, or Infinity. */
  ttl(key: Key): number | undefined;
  /** Gives an entry a new deadline. Returns whether it was there. */
  expire(key: Key, ttl: number): boolean;
  /**
   * Removes `removes`, then writes `puts`, which is flat: key, tag, value, ttl, key, ...
   *
   * A refusal changes nothing. Under {@link Policy.Refuse} others see all of the batch or none,
   * after a death too; the new entries must fit beside those that they replace or remove. A table
   * that evicts takes no `removes`, and writes one at a time.
   */
  apply(puts: readonly (Key | Payload)[], removes: readonly Key[]): true | Refusal;
  /**
   * Appends a few entries to `out`, as keys alone or as key, tag, value, key, ... Start at cursor
   * 0; returns the next cursor, or -1 at the end. An entry that stays is seen exactly once.
   */
  scan(cursor: number, withValues: boolean, out: (Key | Payload)[]): number;
  /**
   * A `scan` with values that also puts into `ttls`, which is empty, what `ttl` gave for each entry
   * at that instant. It may leave out a run of Infinity at the end.
   */
  scanWithTtls(cursor: number, out: (Key | Payload)[], ttls: number[]): number;
  /** All keys, as they stood at one instant. */
  keys(): Key[];
  clear(): void;
  /** Counts expired entries too, until they are removed. */
  size(): number;
  /** Removes expired entries, a few at a time, and returns how many. */
  purgeExpired(): number;
  stats(): TableStats;
  /** Frees what this thread holds for the table. Called once, before the segment closes. */
  close(): void;
}
