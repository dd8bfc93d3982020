import { scheduler } from 'node:timers/promises';
import { now } from '../../clock';
import type { Segment } from '../../segment';
import { ARMED, MAX_SLEEP_MS, type Sleeper } from '../../signal';
import { waitAsync } from '../../wait-async';

const LOOKS_BETWEEN_CLOCK_READS = 32;

/** Wakes whoever waits on the signal at that offset of a payload. Call it after the commit. */
export function notifySignal(words: Int32Array, byteOffset: number): void {
  const at = byteOffset / 4;
  const word = Atomics.load(words, at);
  if ((word & ARMED) === 0) return;
  if (Atomics.compareExchange(words, at, word, word + 1) === word) Atomics.notify(words, at);
}

/** Sleeps by `Atomics.wait` and `Atomics.waitAsync`, which takes no thread. */
export class JsSleeper implements Sleeper {
  private readonly word: Int32Array;
  /** A `waitAsync` cannot be cancelled, so one that is still out serves the next watch too. */
  private watching = false;

  constructor(
    segment: Segment,
    byteOffset: number,
    private readonly onWake: () => void,
  ) {
    const memory = segment.memory();
    this.word = new Int32Array(memory.buffer, memory.byteOffset + byteOffset, 1);
  }

  wakeAll(): void {
    Atomics.notify(this.word, 0);
  }

  spin(expected: number, ms: number): boolean {
    for (const end = now() + ms; now() < end;) {
      for (let look = 0; look < LOOKS_BETWEEN_CLOCK_READS; look++) {
        if (Atomics.load(this.word, 0) !== expected) return true;
      }
    }
    return false;
  }

  sleep(expected: number, ms: number): void {
    Atomics.wait(this.word, 0, expected, Math.min(ms, MAX_SLEEP_MS));
  }

  watch(expected: number): void {
    if (this.watching) return;
    this.watching = true;
    const woken = (): void => {
      this.watching = false;
      this.onWake();
    };
    const { value } = waitAsync(this.word, 0, expected);
    // Not `setImmediate`, which fake timers replace.
    void (typeof value === 'string' ? scheduler.yield() : (value as Promise<unknown>)).then(woken);
  }

  unwatch(): void {}

  close(): void {
    // The engine would otherwise keep the promise, and through it the buffer, for good.
    if (this.watching) this.wakeAll();
  }
}
