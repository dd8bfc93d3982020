// A queue's payload, in words:
//
//   | readable | writable | lock | state | journal | ... | cells | next cell, next message | ...
//
// A message is known by the address of its first cell, which starts with its header. Address 0
// means none.
import { CELL_BYTES, CONTROL_BYTES, WRITABLE_OFFSET } from '../../queue';
import { PADDING_BYTES } from '../../segment';
import { LOCK_WORDS } from '../sync/lock';

/** The words from {@link STATE}. */
export const enum State {
  Ended = 0,
  UsedCells = 1,
  /** The number, from 0, of the first free cell. */
  FreeCell = 2,
  /** Behind the four lists. */
  Words = 15,
}

/** Where a message is. Each is the offset from {@link STATE} of its list's {@link Ends}. */
export const enum List {
  Fresh = 3,
  Returned = 6,
  Leased = 9,
  Dead = 12,
}

/** The words that describe a list. */
export const enum Ends {
  First,
  Last,
  Length,
}

/** The words at the start of a message. */
export const enum Header {
  /** Stored bytes. */
  Length = 0,
  /** `tag * 4 + kind`. */
  Meta = 1,
  Attempts = 2,
  /** The id of the thread that has leased it. */
  Holder = 3,
  /** A float: the clock at the offer. */
  OfferedAt = 4,
  Previous = 6,
  Words = 7,
}

export const CELL_WORDS = CELL_BYTES / 4;

export const LOCK = (WRITABLE_OFFSET + PADDING_BYTES) / 4;
export const STATE = LOCK + LOCK_WORDS;
export const JOURNAL = STATE + State.Words;
export const CELLS = CONTROL_BYTES / 4;

/** Where a cell's two links are, in a queue of `cells`. */
export function linksOf(cells: number, cell: number): number {
  return CELLS + cells * CELL_WORDS + (cell - CELLS) / (CELL_WORDS / 2);
}
