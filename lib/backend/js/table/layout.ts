// A table's payload is its shards, side by side. A shard, in words:
//
//   | lock | journal | totals | commits | stamps | state | heap's state | buckets | ghosts | blocks
//                                                |<---------- zeroed by clear() ---------->|
//
// An entry is one heap block:
//
//   0     1       2             3      4       5       6          8
//   | tag | chain | hash, slack | meta | older | newer | deadline | key, padded to a word | value
import { Policy, type TableShape } from '../../table';
import { HEAP_WORDS } from '../memory/heap';
import { JOURNAL_WORDS } from '../sync/journal';
import { LOCK_WORDS } from '../sync/lock';

/** The words of an entry. */
export const enum Entry {
  /** The next entry of the bucket. */
  Chain = 1,
  /** 28 bits of hash, above four that count the block's unused bytes and so give the length. */
  Hash = 2,
  Meta = 3,
  /** Neighbours in an eviction queue. A table that does not evict lists a batch through them. */
  Older = 4,
  Newer = 5,
  /** A float: the time on the monotonic clock, or {@link NEVER}. */
  Deadline = 6,
  Key = 8,
}

/** The fields of {@link Entry.Meta}, whose low 16 bits are the key's length. */
export const enum Meta {
  KeyKindShift = 16,
  /** The key's length and kind together. */
  KeyMask = 0x0007_ffff,
  ValueKindShift = 19,
  TagShift = 21,
  /** The value's kind and tag together. */
  ValueMask = 0x07f8_0000,
  OneUse = 0x0800_0000,
  UsesMask = 0x1800_0000,
  InMainQueue = 0x2000_0000,
  /** A batch is going to remove the entry. */
  Doomed = 0x4000_0000,
}

/** The deadline of an entry that does not expire. */
export const NEVER = 0;

/** Running counts, as floats. They are not journaled: a death may lose the latest. */
export const enum Total {
  Hits,
  Misses,
  Evictions,
  Expirations,
  /** Not a float but a 64-bit integer, which threads add to without the lock. */
  LocalHits,
  Count,
}

/** The words of a shard's state. */
export const enum State {
  /** The number of the batch in progress, or 0. It takes effect if it is the table's last. */
  Batch = 0,
  Size = 1,
  /** Two floats; see `Expiry`. */
  Earliest = 2,
  EarliestOfLap = 4,
  SweepCursor = 6,
  /** A block that can hold the old value during an overwrite in place. */
  Spare = 7,
  /** The first and last of a batch's new entries, and the first that it removes. */
  FirstStaged = 8,
  LastStaged = 9,
  FirstDoomed = 10,
  GhostClock = 11,
  /** Each queue is three words: oldest, newest, length. */
  SmallQueue = 12,
  MainQueue = 15,
  /** 1 if the value that the spare was made for may have gone. */
  SpareMayShrink = 18,
  Words = 20,
}

/** Buckets and stamps together take a 24th of a shard. */
const WORDS_PER_INDEX_WORD = 24;
const WORDS_PER_STAMP = 18 * WORDS_PER_INDEX_WORD;
const WORDS_PER_GHOST = 48;

/** Where the parts of one shard are. */
export interface ShardLayout {
  readonly lock: number;
  readonly journal: number;
  readonly totals: number;
  /** Counts the table's clears. All shards share this word, which changes under all their locks. */
  readonly clearsOrdered: number;
  /** What that count was when this shard was last emptied. */
  readonly clearsDone: number;
  /** The number of the table's last accepted batch. Shared and guarded as `clearsOrdered` is. */
  readonly lastBatch: number;
  readonly stamps: number;
  readonly stampCount: number;
  readonly state: number;
  readonly heapState: number;
  readonly buckets: number;
  readonly bucketCount: number;
  readonly ghosts: number;
  readonly ghostCount: number;
  readonly blocks: number;
  readonly end: number;
}

/**
 * Divides a payload into shards. A table with a `max` has only one: a count that is exact over
 * several would need a lock over all of them anyway, and one shard can address any payload.
 */
export function layOut(payloadWords: number, shape: TableShape): ShardLayout[] {
  const count = shape.max > 0 ? 1 : shape.shards;
  const words = Math.floor(payloadWords / count / LOCK_WORDS) * LOCK_WORDS;
  const cells = (wordsPerCell: number, perEntry: number): number =>
    2 * Math.ceil(Math.min(words / wordsPerCell, (shape.max || Infinity) * perEntry) / 2);
  const stampCount = cells(WORDS_PER_STAMP, 2);
  const spareForBuckets = 2 * Math.floor(words / WORDS_PER_INDEX_WORD / 2) - 2 * stampCount - 2;
  const bucketCount = Math.min(cells(WORDS_PER_INDEX_WORD, 2), spareForBuckets);
  const ghostCount = shape.policy === Policy.S3Fifo ? cells(WORDS_PER_GHOST, 8) : 0;
  return Array.from({ length: count }, (_, index) => {
    // `| 0` keeps each field a small integer, where V8 would otherwise box a float.
    const lock = (index * words) | 0;
    const journal = lock + LOCK_WORDS;
    const totals = journal + JOURNAL_WORDS;
    const commits = totals + Total.Count * 2;
    // Three words, and one that keeps the state's floats aligned.
    const stamps = commits + 4;
    const state = (stamps + 2 * stampCount) | 0;
    const heapState = state + State.Words;
    const buckets = heapState + HEAP_WORDS;
    const ghosts = (buckets + bucketCount) | 0;
    return {
      lock,
      journal,
      totals,
      clearsOrdered: commits - lock,
      clearsDone: commits + 1,
      lastBatch: commits - lock + 2,
      stamps,
      stampCount: stampCount | 0,
      state,
      heapState,
      buckets,
      bucketCount: bucketCount | 0,
      ghosts,
      ghostCount: ghostCount | 0,
      blocks: (ghosts + ghostCount) | 0,
      end: (lock + words) | 0,
    };
  });
}
