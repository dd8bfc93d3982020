import { onAbort, onTimeout } from '../sync/alarms';
import type { Limits } from '../sync/wait-options';

interface Caller {
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** @internal Those who wait for one outcome, each within limits of its own. */
export class Callers {
  readonly #waiting = new Set<Caller>();
  readonly #onGiveUp: (reason: unknown) => void;

  /** `onGiveUp` runs after a caller has left by its timeout or its signal. */
  constructor(onGiveUp: (reason: unknown) => void) {
    this.#onGiveUp = onGiveUp;
  }

  get size(): number {
    return this.#waiting.size;
  }

  add({ timeout, signal }: Limits, timedOut: () => Error): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const giveUp = (error: unknown): void => {
        caller.reject(error);
        this.#onGiveUp(error);
      };
      const stopListening = signal && onAbort(signal, () => giveUp(signal.reason));
      const stopTimer =
        timeout === Infinity ? undefined : onTimeout(timeout, () => giveUp(timedOut()));
      const leaveBy = (settle: (outcome: unknown) => void) => (outcome: unknown) => {
        if (!this.#waiting.delete(caller)) return;
        stopListening?.();
        stopTimer?.();
        settle(outcome);
      };
      const caller: Caller = { resolve: leaveBy(resolve), reject: leaveBy(reject) };
      this.#waiting.add(caller);
    });
  }

  /** Gives each caller a value of its own. If `make` throws, the rest are still waiting. */
  resolve(make: () => unknown): void {
    for (const caller of this.#waiting) caller.resolve(make());
  }

  reject(error: unknown): void {
    for (const caller of this.#waiting) caller.reject(error);
  }
}
