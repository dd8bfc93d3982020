import { ShmkitError } from '../backend/errors';
import { ARMED } from '../backend/signal';
import type { SharedStorage } from '../sharing/shared-storage';
import { BUSY, hurry } from './hurry';
import { checkWaitOptions } from './wait-options';
import { WaitQueue } from './wait-queue';
import { type Attempt, PENDING, Waiter } from './waiter';

export { type Attempt, PENDING };

/**
 * The one way to wait: for a change that somebody announces on a 32-bit word of the payload.
 *
 * A thread's asynchronous waits on one word are served strictly in order, so waits for conditions
 * that are independent of each other belong on different words.
 */
export class Signal {
  readonly #storage: SharedStorage;
  readonly #word: Int32Array;
  readonly #queue: WaitQueue;
  readonly #awaited: string;

  /** `awaited` completes "waited 5 ms for ... of Mutex "a"", as 'the lock' does. */
  constructor(storage: SharedStorage, byteOffset: number, awaited: string) {
    const word = storage.view(Int32Array, byteOffset, 1);
    const participant = storage.assertOpen();
    this.#storage = storage;
    this.#word = word;
    this.#awaited = awaited;
    this.#queue = participant.primitive(
      `signal ${byteOffset}`,
      () => new WaitQueue(participant.segment, byteOffset, word),
    );
    storage.onClose(() => {
      if (this.#queue.isEmpty) return;
      const message = `${storage.label} was closed during a wait for ${awaited}. Close it later.`;
      this.#queue.dismiss(this, new ShmkitError('ERR_SHMKIT_CLOSED', message));
    });
  }

  /** Whether this thread has asynchronous waits pending, which a new one would stand behind. */
  get hasWaiters(): boolean {
    return !this.#queue.isEmpty;
  }

  /**
   * Has all waiters try again. Call it after the change is committed, by `Atomics` or under a lock
   * that attempts take too, and before the segment is left. With no waiter, it is one load.
   */
  notify(): void {
    const word = Atomics.load(this.#word, 0);
    if ((word & ARMED) !== 0) this.#queue.wake(word);
  }

  /** For an asynchronous attempt's call that takes a lock: `undefined`, and a retry, if it is held. */
  unlessBusy<T>(call: () => T): T | undefined {
    const result = hurry(call);
    if (result !== BUSY) return result;
    this.#queue.retrySoon();
    return undefined;
  }

  /** Resolves with the first result of `attempt`. Never throws: bad options reject. */
  wait<T>(attempt: Attempt<T>, options: unknown): Promise<T> {
    try {
      const limits = checkWaitOptions(options);
      const { timeout } = limits;
      this.#storage.assertOpen();
      if (timeout === 0) this.#queue.serve(true);
      if (this.#queue.isEmpty) {
        let result = attempt(timeout === 0);
        if (result === PENDING && timeout > 0) result = this.#queue.linger(attempt);
        if (result !== PENDING) return Promise.resolve(result);
        this.#storage.assertOpen();
      }
      if (timeout === 0) throw this.#timedOut(0);
      const waiter = new Waiter(this.#queue, this, attempt, limits, () => this.#timedOut(timeout));
      this.#queue.add(waiter);
      return waiter.promise;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Blocks the thread until `attempt` has a result. It goes ahead of asynchronous waits. */
  waitSync<T>(attempt: Attempt<T>, options: unknown): T {
    const { timeout } = checkWaitOptions(options);
    this.#storage.assertOpen();
    let result = attempt(false);
    if (result === PENDING && timeout > 0) result = this.#queue.linger(attempt);
    if (result === PENDING) result = this.#queue.block(attempt, timeout);
    if (result === PENDING) throw this.#timedOut(timeout);
    return result;
  }

  #timedOut(timeout: number): ShmkitError {
    return new ShmkitError(
      'ERR_SHMKIT_TIMEOUT',
      `waited ${timeout} ms for ${this.#awaited} of ${this.#storage.label}. ` +
        'Try again, or raise timeout.',
    );
  }
}
