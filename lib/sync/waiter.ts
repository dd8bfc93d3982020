import { onAbort, onTimeout } from './alarms';
import type { Limits } from './wait-options';

/** What an {@link Attempt} returns when it has done nothing, and the wait must go on. */
export const PENDING = Symbol('pending');

/**
 * Either does all that a wait is for and returns the result, or changes nothing and returns
 * {@link PENDING}. If it throws, the wait fails with that error. `overdue` is true on each tick and
 * just before a timeout: the moment for what is too slow to do every time, such as looking for a
 * dead holder.
 */
export type Attempt<T> = (overdue: boolean) => T | typeof PENDING;

/** What a {@link Waiter} stands in. */
export interface Queueing {
  /** Called once, when the waiter has been settled. */
  remove(waiter: Waiter): void;
  /** Runs the attempts of those who are first. */
  serve(overdue: boolean): void;
}

/** One asynchronous wait. Its promise is settled in the same step as the attempt that succeeds. */
export class Waiter<T = unknown> {
  /** Its neighbours in the queue, which keeps these. */
  ahead: Waiter | undefined;
  behind: Waiter | undefined;
  readonly promise: Promise<T>;
  readonly owner: object;
  readonly #queue: Queueing;
  readonly #attempt: Attempt<T>;
  readonly #signal: AbortSignal | undefined;
  readonly #stopTimer: (() => void) | undefined;
  readonly #stopListening: (() => void) | undefined;
  #resolve!: (result: never) => void;
  #reject!: (error: unknown) => void;
  #state: 'waiting' | 'attempting' | 'settled' = 'waiting';
  /** An attempt may run a codec, which may abort or close. What it has taken must still arrive. */
  #interruption: { error: unknown } | undefined;

  constructor(
    queue: Queueing,
    owner: object,
    attempt: Attempt<T>,
    { timeout, signal }: Limits,
    timedOut: () => Error,
  ) {
    this.#queue = queue;
    this.owner = owner;
    this.#attempt = attempt;
    this.#signal = signal;
    this.promise = new Promise<T>((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    if (signal !== undefined) {
      this.#stopListening = onAbort(signal, () => this.#giveUp(signal.reason));
    }
    if (timeout !== Infinity) {
      this.#stopTimer = onTimeout(timeout, () => {
        queue.serve(true);
        this.#giveUp(timedOut());
      });
    }
  }

  /** Runs the attempt, and returns whether the wait is over. */
  tryToFinish(overdue: boolean): boolean {
    let result: T | typeof PENDING;
    this.#state = 'attempting';
    try {
      // Our listener may not have had its turn yet.
      if (this.#signal?.aborted) throw this.#signal.reason;
      result = this.#attempt(overdue);
      if (result === PENDING && this.#interruption) throw this.#interruption.error;
    } catch (error) {
      this.#state = 'waiting';
      this.fail(error);
      return true;
    }
    this.#state = 'waiting';
    if (result === PENDING) return false;
    this.#settle();
    this.#resolve(result as never);
    return true;
  }

  /** Rejects the promise, unless it is settled. */
  fail(error: unknown): void {
    if (this.#state === 'attempting') this.#interruption ??= { error };
    if (this.#state !== 'waiting') return;
    this.#settle();
    this.#reject(error);
  }

  #giveUp(error: unknown): void {
    const wasFirst = this.#state === 'waiting' && this.ahead === undefined;
    this.fail(error);
    // The next in line may ask for less.
    if (wasFirst) this.#queue.serve(false);
  }

  #settle(): void {
    this.#state = 'settled';
    this.#stopTimer?.();
    this.#stopListening?.();
    this.#queue.remove(this);
  }
}
