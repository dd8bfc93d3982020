// How long a thread waits for an internal lock.
//
// An asynchronous method must not block on one. So it raises the backend's `haste` byte around its
// call. A lock reads that byte only when it is contended, and then waits briefly or not at all. If
// that is not enough, it lowers the byte and throws `TIMEOUT`, with nothing changed.

import { now } from './clock';

/** The values of a backend's `haste` byte. */
export const enum Haste {
  None = 0,
  /** Wait for as long as a holder that runs should need. */
  Brief = 1,
  /** Only spin, and see whether the holder is dead. */
  Instant = 2,
}

const BRIEF_MS = 1;
const LATENESS_MS = 1;

/** How long a lock may be waited for now. */
export function limitOf(haste: Uint8Array, lockTimeout: number): number {
  if (haste[0] === Haste.None) return lockTimeout;
  return haste[0] === Haste.Brief ? Math.min(lockTimeout, BRIEF_MS) : 0;
}

/**
 * Measures a wait for a lock. Time in which the waiter did not run is not waiting: a process that
 * was stopped as a whole must not blame the holder that was stopped with it.
 */
export class WaitMeter {
  /** Milliseconds so far. */
  waited = 0;
  #last = now();

  /** Counts the time since the last call, up to little more than the nap that was asked for. */
  count(nap: number): void {
    const time = now();
    this.waited += Math.min(time - this.#last, nap + LATENESS_MS);
    this.#last = time;
  }
}
