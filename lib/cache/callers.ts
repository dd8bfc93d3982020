import { onAbort, onTimeout } from '../sync/alarms';
import type { Limits } from '../sync/wait-options';

interface Caller {
  leave(): boolean;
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
      const stops: (() => void)[] = [];
      const leave = (): boolean => {
        for (const stop of stops.splice(0)) stop();
        return this.#waiting.delete(caller);
      };
      const caller: Caller = {
        leave,
        resolve: (value) => leave() && resolve(value),
        reject: (error) => leave() && reject(error),
      };
      const giveUp = (error: unknown): void => {
        caller.reject(error);
        this.#onGiveUp(error);
      };
      this.#waiting.add(caller);
      if (signal !== undefined) stops.push(onAbort(signal, () => giveUp(signal.reason)));
      if (timeout !== Infinity) stops.push(onTimeout(timeout, () => giveUp(timedOut())));
    });
  }

  /** Gives each caller a value of its own. If `make` throws, the rest are still waiting. */
  resolve(make: () => unknown): void {
    for (const caller of this.#waiting) caller.resolve(make());
  }

  /** Leaves every promise unsettled. */
  forget(): void {
    for (const caller of this.#waiting) caller.leave();
  }

  reject(error: unknown): void {
    for (const caller of this.#waiting) caller.reject(error);
  }
}
