// A signal is one 32-bit word of a payload: | sequence: 31 | armed: 1 |
//
// A waiter sets the armed bit, checks its condition, and sleeps while the word stays as it left it.
// A notifier commits its change, and if it then finds the bit set, adds one, which clears the bit
// and moves the sequence on, and wakes everybody. Both sides store and then load with sequential
// consistency, so either the waiter sees the change or the notifier sees the bit.

/** The bit of a signal's word that says that somebody may be asleep. */
export const ARMED = 1;

/** How often a waiter looks for what nobody announces, such as a death. */
export const TICK_MS = 50;

/**
 * The longest that {@link Sleeper.sleep} blocks, and so puts off a `worker.terminate()`. What the
 * worker holds is free again after this and a tick, which together must stay well under 100 ms.
 */
export const MAX_SLEEP_MS = 25;

/** Sleeps on a signal's word, and wakes those who do. Any sleep may end early for no reason. */
export interface Sleeper {
  /** Wakes every participant that sleeps on the word, or watches it. */
  wakeAll(): void;
  /**
   * Stays awake for about `ms` while the word is `expected`, and returns whether it changed. Where
   * it can, it offers the processor to other threads, even if `ms` is 0.
   */
  spin(expected: number, ms: number): boolean;
  /** Blocks for at most `ms`, or {@link MAX_SLEEP_MS}, while the word is `expected`. */
  sleep(expected: number, ms: number): void;
  /**
   * Calls `onWake` once, from the event loop, when the word is no longer `expected`. Replaces an
   * earlier watch, and does not keep the process alive.
   */
  watch(expected: number): void;
  /** Says that the watch is no longer needed. `onWake` may yet be called. */
  unwatch(): void;
  /** Called once, before the segment closes. */
  close(): void;
}
