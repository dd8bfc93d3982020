// The payload of every lock starts alike:
//
//   0                 128        256        384
//   | fence, an int64 | a signal | a signal | seats ... | the line
//     and a few words

import { PADDING_BYTES, type Segment } from '../backend/segment';
import type { Signal } from '../sync/signal';

/** Where a lock's signals are. Only a read-write lock uses the second. */
export const SIGNAL_OFFSETS = [PADDING_BYTES, 2 * PADDING_BYTES] as const;

/** The index of the first 32-bit word behind the fence. */
export const FIRST_WORD = 2;

/** The index of the line's two words, which share the fence's cache line. */
export const LINE_WORD = 8;

/** The index of the 32-bit word at which the seats start. */
export const SEATS_WORD = (3 * PADDING_BYTES) / 4;

/** What a lock needs to know of the threads that share it. */
export type Participants = Pick<Segment, 'participantId' | 'slot' | 'isAlive' | 'countRecovery'>;

/** Whether a side has room for one holder, for a number of them, or for all. */
export type Access = 'exclusive' | 'counted' | 'shared';

/** One thread's way into a lock, and out again. No method waits, or runs a user's code. */
export interface Protocol {
  /** Notified whenever a `take` that failed may now succeed. */
  readonly signal: Signal;
  readonly access: Access;
  /** Whether the last successful `take` followed unfinished work. */
  recovered(): boolean;
  /** Returns a receipt for `give`. `overdue` insists on a look for dead holders. */
  take(overdue: boolean): number | undefined;
  /** Unless the work is `finished`, a later `take` is told so. */
  give(receipt: number, finished: boolean): void;
  /** What this thread holds, if that alone keeps `take` from ever succeeding. */
  ownObstacle(): string | undefined;
  /** Whether all who wait are waiting for this thread, which so may not block behind them. */
  isAwaited?(): boolean;
  /** After a `take` or `give` that was cut short: gives up all but what these receipts stand for. */
  keepOnly(receipts: number[]): void;
}
