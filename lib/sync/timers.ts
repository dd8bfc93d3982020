// Timers that run in real time, whatever fake timers a test has installed. What they wait for is
// done by other threads and processes, whose time a test cannot move. All of lib takes its timers
// from here, and its clock from `now`.
//
// Node's own are taken at load, out of reach of later fakes. If they are fake already, as Vitest and
// node:test leave them, the same is built from parts that nobody replaces.

import timers from 'node:timers';
import { scheduler } from 'node:timers/promises';
import type * as WorkerThreads from 'node:worker_threads';
import { waitAsync } from '../backend/wait-async';

/** A timeout or an interval. It keeps the process alive, unless `unref` is called. */
export interface Timer {
  ref(): this;
  unref(): this;
}

interface Timers {
  setTimeout(run: () => void, ms: number): Timer;
  setInterval(run: () => void, ms: number): Timer;
  clearTimeout(timer: Timer | undefined): void;
  setImmediate(run: () => void): void;
}

/** Rings when a wait on a word of its own times out. Only the port keeps the process alive. */
class WordTimer implements Timer {
  readonly #word = new Int32Array(new SharedArrayBuffer(4));
  readonly #port: WorkerThreads.MessagePort;

  constructor(run: () => void, ms: number, repeats: boolean) {
    const { MessageChannel } = require('node:worker_threads') as typeof WorkerThreads;
    this.#port = new MessageChannel().port1;
    this.#port.ref();
    const start = (): void => {
      void Promise.resolve(waitAsync(this.#word, 0, 0, Math.max(ms, 1)).value).then(ring);
    };
    const ring = (): void => {
      if (this.#word[0] !== 0) return;
      if (repeats) start();
      else this.clear();
      run();
    };
    start();
  }

  ref(): this {
    this.#port.ref();
    return this;
  }

  unref(): this {
    this.#port.unref();
    return this;
  }

  clear(): void {
    this.#word[0] = 1;
    Atomics.notify(this.#word, 0);
    this.#port.close();
  }
}

const SUBSTITUTES: Timers = {
  setTimeout: (run, ms) => new WordTimer(run, ms, false),
  setInterval: (run, ms) => new WordTimer(run, ms, true),
  clearTimeout: (timer) => (timer as WordTimer | undefined)?.clear(),
  setImmediate: (run) => void scheduler.yield().then(run),
};

/** A fake is anonymous or bound, or carries the clock that drives it. */
const isOriginal = (name: string): boolean => {
  const timer = timers[name as keyof Timers];
  return timer.name === name && !('clock' in timer);
};

/** As Node's functions of these names. */
export const { setTimeout, setInterval, clearTimeout, setImmediate } = Object.keys(
  SUBSTITUTES,
).every(isOriginal)
  ? (timers as Timers)
  : SUBSTITUTES;

/** As Node's. */
export const clearInterval = clearTimeout;

/** Resolves after `ms`. It keeps the process alive, unless `ref` is false. */
export function delay(ms: number, { ref = true } = {}): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms);
    if (!ref) timer.unref();
  });
}

/** As `queueMicrotask`: what `run` throws is an uncaught exception. */
export function soon(run: () => void): void {
  Promise.resolve()
    .then(run)
    .catch((error: unknown) =>
      setImmediate(() => {
        throw error;
      }),
    );
}

/** Resolves once the event loop has had a turn. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}
