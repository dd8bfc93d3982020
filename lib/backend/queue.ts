// The payload of a queue. Only the two signals stand in the same place on both backends.
//
//   0          128        256       2048
//   | readable | writable | control | cells, and eight bytes of links for each |

import { PADDING_BYTES } from './segment';
import type { Payload } from './table';

/** The signal of consumers. Notified when a message arrives or comes back, and at the end. */
export const READABLE_OFFSET = 0;

/** The signal of producers. Notified when a message gives its room up, and by `end`. */
export const WRITABLE_OFFSET = PADDING_BYTES;

/** What a queue's payload takes apart from its cells. */
export const CONTROL_BYTES = 2048;

/** A message takes whole cells, which need not be neighbours. So free room never fragments. */
export const CELL_BYTES = 64;

/** What each cell adds to the payload, with its links. */
export const CELL_COST_BYTES = CELL_BYTES + 8;

/** What a message takes in its first cell, ahead of its stored bytes. */
export const MESSAGE_HEADER_BYTES = 28;

/** Everything that decides how a queue behaves. All participants must pass the same. */
export interface QueueShape {
  /** At least one. The payload is `CONTROL_BYTES + cells * CELL_COST_BYTES` long. */
  readonly cells: number;
  /** The most messages, whether waiting, leased or dead; 0 for no limit. A uint32. */
  readonly max: number;
  /** A message that comes back from this many leases is dead; 0 for no limit. A uint32. */
  readonly maxAttempts: number;
}

/** What became of an offer. All but the first change nothing. */
export const enum Offer {
  Accepted = 0,
  Full = 1,
  /** It would not fit all the cells. Checked first. */
  TooLarge = 2,
  /** Checked before `Full`. */
  Ended = 3,
}

/** The elements of {@link Queue.lastLease}. */
export const enum LeaseField {
  /** Names the lease to `ack` or `nack`. It may be given out again once it is settled. */
  Id = 0,
  /** How many times the message has been leased, this time included. */
  Attempts = 1,
}

/** A queue's figures, at one instant. */
export interface QueueStats {
  /** Messages that wait to be delivered. */
  depth: number;
  leased: number;
  deadLetters: number;
  /** Milliseconds since the offer of the oldest message that waits, or 0. Good to a few. */
  oldestAge: number;
  /** Cells that hold messages, whether waiting, leased or dead. */
  usedCells: number;
}

/**
 * A bounded FIFO of `(tag, payload)` messages, stored as a table stores its values.
 *
 * Every method is atomic, notifies the signals itself, and throws `TIMEOUT` if a live thread keeps
 * a lock past the lock timeout. A message keeps its cells until it is polled or acknowledged.
 * Messages that come back are delivered before all others, in the order in which they came back.
 *
 * `poll`, `lease`, `pollDead`, `size` and `stats` first take back, oldest first, the leases of
 * participants that have died or left. They may put that off for 50 ms after the last look.
 */
export interface Queue {
  /** Element 0 is the tag of the payload that `poll`, `lease` or `pollDead` last returned. */
  readonly lastTag: Uint8Array;
  /** Describes the lease that `lease` last gave; see {@link LeaseField}. */
  readonly lastLease: Uint32Array;
  offer(tag: number, value: Payload): Offer;
  /**
   * Removes the first message. `undefined` if none waits; `null` if none ever will, as the queue
   * has ended and no lease is out.
   */
  poll(): Payload | undefined | null;
  /** As `poll`, but the message is kept, in this participant's name, until it is settled. */
  lease(): Payload | undefined | null;
  /** Removes a leased message. The caller settles each lease once, and only its own. */
  ack(id: number): void;
  /** Puts a leased message back, or among the dead letters if it has had its attempts. */
  nack(id: number): void;
  /** Removes the message that has been dead longest. */
  pollDead(): Payload | undefined;
  /** Refuses all later offers. Harmless to repeat. */
  end(): void;
  /** The `depth` of {@link stats}. */
  size(): number;
  stats(): QueueStats;
  /** Frees what this thread holds for the queue. Called once, before the segment closes. */
  close(): void;
}
