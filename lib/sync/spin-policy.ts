/** Long enough for a peer that was asleep to wake up and answer. */
export const SPIN_MS = 0.15;

const MOST_SKIPS = 127;

/**
 * Decides whether to stay awake for a moment before sleeping. That saves two trips through the
 * scheduler if the answer comes soon, and wastes the processor if not. So each spin that fails
 * doubles the number of waits that go without one, and each that succeeds halves it.
 */
export class SpinPolicy {
  #penalty = 0;
  #skips = 0;

  /** Whether this wait should spin. If so, it must {@link SpinPolicy.record} how that went. */
  shouldSpin(): boolean {
    if (this.#skips === 0) return true;
    this.#skips--;
    return false;
  }

  record(succeeded: boolean): void {
    if (succeeded) {
      this.#penalty >>= 1;
    } else {
      this.#skips = this.#penalty;
      this.#penalty = Math.min(2 * this.#penalty + 1, MOST_SKIPS);
    }
  }
}
