import type { Segment } from '../backend/segment';
import type { Key, Payload } from '../backend/table';
import type { SharedStorage } from '../sharing/shared-storage';
import type { SnapshotKind } from './blocks';
import type { EntryReader } from './entries';

/** Entries, flat: key, tag, value, key, ... with their times to live. */
export interface Batch {
  readonly rows: readonly (Key | Payload)[];
  /** Milliseconds from now, for each entry in turn. Those beyond its end never expire. */
  readonly ttls: readonly number[];
}

/** How much of a structure is taken. */
export interface Room {
  readonly size: number;
  readonly usedBytes: number;
  readonly capacityBytes: number;
}

/** Somewhere to put entries. */
export interface Destination {
  /** Stores an entry for `ttl`, as a table takes it. False if it does not fit. */
  put(key: Key, tag: number, value: Payload, ttl: number): boolean;
  room(): Room;
}

/** A structure as saving and loading see it. */
export interface Subject extends Destination {
  readonly kind: SnapshotKind;
  readonly storage: SharedStorage;
  /** Whether it makes room by dropping entries, and so is never full. */
  readonly evicts: boolean;
  readonly shards: number;
  readonly maxEntryBytes: number;
  /** No entry takes more than this beyond its key and value, on either backend. */
  readonly overheadBytes: number;
  /** Its entries, a few at a time. It holds no lock in between. */
  batches(): AsyncIterable<Batch>;
  /** Whether a structure of this kind could have saved that entry. */
  allows(entry: EntryReader): boolean;
  /** A structure of the same shape on another segment. */
  twin(segment: Segment): Destination & { close(): void };
}
