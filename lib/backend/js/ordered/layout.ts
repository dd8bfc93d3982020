// The payload of an ordered collection, in words:
//
//   | arrival | lock | roots | batch | heap's state | journal | heap's blocks
//                    |<---- zeroed by clear() ----->|
//
// An entry is one heap block, and is its own tree node, so a removal needs no room:
//
//   0     1      2              3                    6
//   | tag | meta | value length | left, right, count | key, padded to 8 bytes | value
//
// Under Order.Score a second tree finds an entry by its key. Its links stand at 6, and the key at 10.
import { PADDING_BYTES } from '../../segment';
import { HEAP_WORDS } from '../memory/heap';
import { journalWords } from '../sync/journal';
import { LOCK_WORDS } from '../sync/lock';
import { mostStores } from './rank-tree';

/** The words of an entry. */
export const enum Entry {
  Meta = 1,
  ValueLength = 2,
  Links = 3,
  Key = 6,
  // eslint-disable-next-line @typescript-eslint/no-duplicate-enum-values -- an entry has one or the other
  IndexLinks = 6,
  IndexedKey = 10,
}

/** The fields of {@link Entry.Meta}, whose low 16 bits are the key's length. */
export const enum Meta {
  KeyKindShift = 16,
  KeyMask = 0x0003_ffff,
  ValueKindShift = 18,
  TagShift = 20,
}

const SMALLEST_ENTRY = Entry.Key;

/** Journal records for all but the trees: an allocation, a release, and an entry's own fields. */
export const OTHER_RECORDS = 64;

/** Where the parts of an ordered collection are. */
export interface OrderedLayout {
  readonly lock: number;
  readonly root: number;
  readonly indexRoot: number;
  /** The first of a batch's entries that are in no tree yet. Each has the next at its links. */
  readonly staged: number;
  /** 1 if the staged entries are to be kept, and 0 if they are to be dropped. */
  readonly accepted: number;
  readonly heapState: number;
  readonly journal: number;
  readonly journalRecords: number;
  readonly blocks: number;
  readonly end: number;
}

/** Divides a payload. Its journal holds two changes to trees as deep as the payload allows. */
export function layOut(payloadWords: number): OrderedLayout {
  const lock = PADDING_BYTES / 4;
  const root = lock + LOCK_WORDS;
  const [indexRoot, staged, accepted, heapState] = [root + 1, root + 2, root + 3, root + 4];
  const journal = heapState + HEAP_WORDS;
  const journalRecords = 2 * mostStores(payloadWords / SMALLEST_ENTRY) + OTHER_RECORDS;
  const blocks = journal + journalWords(journalRecords);
  const end = payloadWords;
  return {
    lock,
    root,
    indexRoot,
    staged,
    accepted,
    heapState,
    journal,
    journalRecords,
    blocks,
    end,
  };
}
