// The payload:
//
//   0                          8
//   | count: 32 | rounds: 32   | signal
//
// `rounds` counts the times that the count came down to zero, in the same swap. By it a waiter
// knows of a zero that was gone again before it woke.

import { PADDING_BYTES } from '../backend/segment';
import { checkInteger } from '../checks/arguments';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import type { SharedStorage } from '../sharing/shared-storage';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SharedStructure,
  SUMMARY,
} from '../sharing/shared-structure';
import { type Attempt, PENDING, Signal } from '../sync/signal';
import type { WaitOptions } from '../sync/wait-options';

const MAX_COUNT = 2 ** 32 - 1;
const ONE_ROUND = 1n << 32n;
const SIGNAL_OFFSET = 8;

const KIND: Kind = {
  name: 'WaitGroup',
  version: 1,
  options: [],
  configure: () => ({ layout: {} }),
  payloadBytes: () => PADDING_BYTES,
};

const countOf = (state: bigint): number => Number(state % ONE_ROUND);

/**
 * Counts unfinished jobs, and lets anybody wait until there are none. The count belongs to no
 * thread: if a worker dies with a job, somebody else must call `done` for it.
 */
export class WaitGroup extends SharedStructure {
  readonly #signal: Signal;
  readonly #storage: SharedStorage;
  readonly #state: BigUint64Array;

  /** Creates a group with no jobs, or attaches to the one of that name. */
  constructor(options?: SharedOptions) {
    const storage = join(KIND, options);
    super(storage);
    this.#storage = storage;
    this.#state = storage.view(BigUint64Array, 0, 1);
    this.#signal = new Signal(storage, SIGNAL_OFFSET, 'the jobs');
  }

  /** Attaches to the group of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): WaitGroup {
    return new this(byName(name, options));
  }

  /** Attaches to the group that a handle came from. */
  static from(handle: Handle, options?: FromOptions): WaitGroup {
    return new this(byHandle(handle, options));
  }

  /** Counts `n` more jobs, 1 by default. A total above 2^32 - 1 is a `RangeError`. */
  add(n = 1): void {
    checkInteger('n', n, 0, MAX_COUNT);
    for (;;) {
      const state = this.#load();
      checkInteger('n', n, 0, MAX_COUNT - countOf(state));
      if (this.#swap(state, state + BigInt(n))) return;
    }
  }

  /** Counts one job as finished. With none unfinished it is a `RangeError`. */
  done(): void {
    for (;;) {
      const state = this.#load();
      const count = countOf(state);
      if (count === 0) {
        throw new RangeError('done() was called with no job unfinished. Call add() first.');
      }
      if (!this.#swap(state, state - 1n + (count === 1 ? ONE_ROUND : 0n))) continue;
      if (count === 1) this.#signal.notify();
      return;
    }
  }

  /** Resolves once no job is unfinished, even if more are added a moment later. */
  async wait(options?: WaitOptions): Promise<void> {
    await this.#signal.wait(this.#untilZero(), options);
  }

  /** As {@link WaitGroup.wait}, but blocks the thread. */
  waitSync(options?: WaitOptions): void {
    this.#signal.waitSync(this.#untilZero(), options);
  }

  /** @internal */
  [SUMMARY](): object {
    return { unfinished: countOf(this.#load()) };
  }

  #untilZero(): Attempt<undefined> {
    const start = this.#load();
    // Settled now: behind an earlier wait, the first attempt may come after the next add().
    if (countOf(start) === 0) return () => undefined;
    const round = start / ONE_ROUND;
    return () => (this.#load() / ONE_ROUND === round ? PENDING : undefined);
  }

  #load(): bigint {
    this.#storage.assertOpen();
    return Atomics.load(this.#state, 0);
  }

  #swap(expected: bigint, state: bigint): boolean {
    return Atomics.compareExchange(this.#state, 0, expected, state) === expected;
  }
}
