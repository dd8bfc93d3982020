// The waits of one thread on one signal. backend/signal.ts has the protocol.
//
// A wake-up hands nothing over: it tells every thread to look again. So there is none to lose when
// a woken waiter dies or gives up. A notifier can die between its commit and the wake-up, and a
// holder announces its death to nobody; for both, every waiter also looks again on a slow tick.

import { Afterwards } from '../backend/afterwards';
import { active } from '../backend/loader';
import type { Segment } from '../backend/segment';
import { ARMED, type Sleeper, TICK_MS } from '../backend/signal';
import { now } from './alarms';
import { pauseAfterBusy } from './hurry';
import { SPIN_MS, SpinPolicy } from './spin-policy';
import { clearInterval, setImmediate, setInterval, setTimeout, soon, type Timer } from './timers';
import { type Attempt, PENDING, type Queueing, type Waiter } from './waiter';

const FIRST_PAUSE_MS = 0.0015;
const LAST_PAUSE_MS = 0.003;

/** The queues that have gone to sleep. Their one timer is also what keeps the process alive. */
const asleep = new Set<WaitQueue>();
let ticker: Timer | undefined;

function tick(): void {
  for (const queue of [...asleep]) queue.serve(true);
}

/** Asynchronous waiters stand in order of arrival, and only the first makes attempts. */
export class WaitQueue implements Queueing {
  readonly #word: Int32Array;
  readonly #sleeper: Sleeper;
  readonly #policy = new SpinPolicy();
  readonly #lingering = new SpinPolicy();
  #first: Waiter | undefined;
  #last: Waiter | undefined;
  /** The word as it was before the first waiter's latest attempt. */
  #armed = 0;
  #serving = false;
  readonly #afterwards = new Afterwards(() => {
    if (!this.#serving) return;
    this.#serving = false;
    this.serve(false);
  });
  #lookScheduled = false;
  /** When the spin that is under way ends; 0 if there is none. */
  #spinEnd = 0;
  /** For how long attempts have met a busy lock, by the pauses between them. */
  #busyFor = 0;
  #retry: Timer | undefined;

  constructor(segment: Segment, byteOffset: number, word: Int32Array) {
    this.#word = word;
    this.#sleeper = active.sleeper(segment, byteOffset, () => this.serve(false));
  }

  get isEmpty(): boolean {
    return this.#first === undefined;
  }

  /** Wakes all threads' waiters. The caller has seen `word` with the armed bit set. */
  wake(word: number): void {
    // If this fails, another notifier has moved the word on since our commit, and does the waking.
    if (Atomics.compareExchange(this.#word, 0, word, (word + 1) | 0) !== word) return;
    this.#sleeper.wakeAll();
    if (!this.isEmpty) this.#lookSoon();
  }

  /**
   * Tries again for a few microseconds without arming the word. A consumer that has caught up with
   * a busy producer would otherwise cost it a system call, and a cache miss, for every message.
   */
  linger<T>(attempt: Attempt<T>): T | typeof PENDING {
    if (!this.#lingering.shouldSpin()) return PENDING;
    let result: T | typeof PENDING = PENDING;
    for (let pause = FIRST_PAUSE_MS; result === PENDING && pause <= LAST_PAUSE_MS; pause *= 2) {
      for (const end = now() + pause; now() < end;);
      result = attempt(false);
    }
    this.#lingering.record(result !== PENDING);
    return result;
  }

  /** Blocks until `attempt` succeeds. Returns `PENDING` if `timeout` passes first. */
  block<T>(attempt: Attempt<T>, timeout: number): T | typeof PENDING {
    let time = now();
    const deadline = time + timeout;
    for (let nextTick = time + TICK_MS, fresh = true; ; fresh = false) {
      if (time >= deadline) return attempt(true);
      const armed = this.#arm();
      let result = attempt(false);
      if (result !== PENDING) return result;
      if (!(fresh && this.#spin(armed))) {
        this.#sleeper.sleep(armed, Math.min(nextTick, deadline) - time);
      }
      time = now();
      const overdue = time >= nextTick;
      if (overdue) nextTick = time + TICK_MS;
      // Not armed yet: if this succeeds, that would only cost the next notifier a system call.
      result = attempt(overdue);
      if (result !== PENDING) return result;
    }
  }

  add(waiter: Waiter): void {
    waiter.ahead = this.#last;
    if (this.#last === undefined) this.#first = waiter;
    else this.#last.behind = waiter;
    this.#last = waiter;
    if (this.#first === waiter) this.#advance(false, true);
  }

  remove(waiter: Waiter): void {
    const { ahead, behind } = waiter;
    if (ahead === undefined) this.#first = behind;
    else ahead.behind = behind;
    if (behind === undefined) this.#last = ahead;
    else behind.ahead = ahead;
    if (this.isEmpty) this.#stopWatching();
  }

  serve(overdue: boolean): void {
    this.#advance(overdue, false);
  }

  /** Serves again after a pause. An attempt has met a busy lock, whose release nobody announces. */
  retrySoon(): void {
    if (this.#retry !== undefined) return;
    const pause = pauseAfterBusy(this.#busyFor);
    this.#busyFor += pause;
    this.#retry = setTimeout(() => {
      this.#retry = undefined;
      this.serve(false);
      if (this.#retry === undefined) this.#busyFor = 0;
    }, pause).unref();
  }

  /** Rejects the waits of one object. */
  dismiss(owner: object, error: unknown): void {
    for (let waiter = this.#first; waiter !== undefined; waiter = waiter.behind) {
      if (waiter.owner === owner) waiter.fail(error);
    }
    if (!this.isEmpty) soon(() => this.serve(false));
  }

  close(): void {
    this.#stopWatching();
    this.#sleeper.close();
  }

  #arm(): number {
    return Atomics.or(this.#word, 0, ARMED) | ARMED;
  }

  #spin(armed: number): boolean {
    if (!this.#policy.shouldSpin()) return false;
    const end = now() + SPIN_MS;
    const changed = this.#sleeper.spin(armed, SPIN_MS);
    // A change that is seen late means that the spin lost the processor to somebody else.
    this.#policy.record(changed && now() < end);
    return changed;
  }

  /** Finishes as many waits as can be. `fresh` says that the first of them has only just begun. */
  #advance(overdue: boolean, fresh: boolean): void {
    if (this.#serving) return;
    this.#afterwards.arm();
    this.#serving = true;
    try {
      while (this.#first !== undefined) {
        // The first attempt goes unarmed, as in `block`.
        if (fresh || !this.#first.tryToFinish(overdue)) {
          this.#armed = this.#arm();
          if (!this.#first.tryToFinish(false)) break;
        }
        fresh = true;
      }
    } finally {
      this.#serving = false;
    }
    if (this.isEmpty) return;
    if (fresh && this.#policy.shouldSpin()) this.#spinEnd = now() + SPIN_MS;
    if (this.#spinEnd === 0) this.#watch();
    else this.#lookSoon();
  }

  /** An asynchronous spin looks once in each turn of the event loop, so it holds nothing up. */
  #lookSoon(): void {
    if (!this.#lookScheduled) setImmediate(this.#look);
    this.#lookScheduled = true;
  }

  readonly #look = (): void => {
    this.#lookScheduled = false;
    if (this.isEmpty) return;
    let changed = Atomics.load(this.#word, 0) !== this.#armed;
    if (this.#spinEnd !== 0) {
      changed ||= this.#sleeper.spin(this.#armed, 0);
      const inTime = now() < this.#spinEnd;
      if (!changed && inTime) return this.#lookSoon();
      this.#policy.record(inTime);
      this.#spinEnd = 0;
    }
    if (changed) this.serve(false);
    else this.#watch();
  };

  #watch(): void {
    asleep.add(this);
    ticker ??= setInterval(tick, TICK_MS);
    try {
      this.#sleeper.watch(this.#armed);
    } catch {
      // The system has no thread to spare. The tick serves the queue, and tries again.
    }
  }

  #stopWatching(): void {
    this.#spinEnd = 0;
    if (!asleep.delete(this)) return;
    this.#sleeper.unwatch();
    if (asleep.size > 0) return;
    clearInterval(ticker);
    ticker = undefined;
  }
}
