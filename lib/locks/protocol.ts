// The payload of every lock starts alike:
//
//   0                 128        256        384
//   | fence, an int64 | a signal | a signal | seats ...
//     and a few words

import { PADDING_BYTES, type Segment } from '../backend/segment';
import type { Signal } from '../sync/signal';

/** Where a lock's signals are. Only a read-write lock uses the second. */
export const SIGNAL_OFFSETS = [PADDING_BYTES, 2 * PADDING_BYTES] as const;

/** The index of the first 32-bit word behind the fence. */
export const FIRST_WORD = 2;

/** The index of the 32-bit word at which the seats start. */
export const SEATS_WORD = (3 * PADDING_BYTES) / 4;

/** What a lock needs to know of the threads that share it. */
export type Participants = Pick<Segment, 'participantId' | 'slot' | 'isAlive' | 'countRecovery'>;

/** One thread's way into a lock, and out again. No method waits, or runs a user's code. */
export interface Protocol {
  /** Notified whenever a `take` that failed may now succeed. */
  readonly signal: Signal;
  /** Whether the last successful `take` followed unfinished work. */
  recovered(): boolean;
  /**
   * Returns a receipt for `give`. `overdue` insists on a look for dead holders, and `blocking` says
   * that the thread does nothing else until it has a receipt.
   */
  take(overdue: boolean, blocking: boolean): number | undefined;
  /** Unless the work is `finished`, a later `take` is told so. */
  give(receipt: number, finished: boolean): void;
  /** What this thread holds, if that alone keeps `take` from ever succeeding. */
  ownObstacle(): string | undefined;
  /** Told when waits begin, and with a negative number when they end. */
  countWaits?(change: number): void;
}
