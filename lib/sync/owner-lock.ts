// The one lock for work in JavaScript that needs no repair if its holder dies.
//
//   | holder: 4 bytes | turnstile: 4 bytes |
//
// Whoever finds the lock taken waits in the turnstile, and others do not pass while it is there. So a
// busy thread cannot take the lock again and again. Only `holder` gives exclusion: a waiter that
// leaves a free lock untaken, as a paused one does, loses the turnstile.
//
// Waiters poll, after a share of the time that they have waited. A Signal serves its waits in order,
// so locks that shared one would hold each other up, and one each would take a watcher for each.

import { Afterwards } from '../backend/afterwards';
import { ShmkitError } from '../backend/errors';
import { active } from '../backend/loader';
import { Haste, limitOf, WaitMeter } from '../backend/patience';
import { Participant } from '../sharing/participant';
import type { SharedStorage } from '../sharing/shared-storage';
import { now, sleep } from './alarms';
import { OwnerWord } from './owner-word';
import { clearTimeout, setTimeout, type Timer } from './timers';
import type { Limits } from './wait-options';
import { PENDING, type Queueing, Waiter } from './waiter';

/** The room that a lock takes in a payload. */
export const OWNER_LOCK_BYTES = 8;

const SPINS = 200;
const PAUSE_SHARE = 1 / 8;
const SHORTEST_NAP_MS = 0.05;
const LONGEST_PAUSE_MS = 20;

/** How long a free lock is left for the waiter in the turnstile: a few of its pauses. */
const COURTESY_MS = 3 * LONGEST_PAUSE_MS;

const pauseAfter = (waited: number): number => Math.min(waited * PAUSE_SHARE, LONGEST_PAUSE_MS);

/**
 * One object's way into a lock that a death frees. It is not reentrant. A lock is used
 * either with `runAsync` alone, or never with it.
 */
export class OwnerLock implements Queueing {
  readonly #storage: SharedStorage;
  readonly #holder: OwnerWord;
  readonly #turnstile: OwnerWord;
  /** The asynchronous waits, in order of arrival. */
  readonly #waiters = new Set<Waiter>();
  readonly #afterwards = new Afterwards(() => this.#freeIfStranded());
  #holding = false;
  #inTurnstile = false;
  /** When this wait began, and since when it has seen the lock free; 0 for not. */
  #waitingSince = 0;
  #freeSince = 0;
  #timer: Timer | undefined;

  constructor(storage: SharedStorage, byteOffset: number) {
    this.#storage = storage;
    this.#holder = new OwnerWord(storage, byteOffset);
    this.#turnstile = new OwnerWord(storage, byteOffset + Int32Array.BYTES_PER_ELEMENT);
  }

  /** Takes the lock, or else a place in line, which lasts until a success or {@link stopWaiting}. */
  tryAcquire(): boolean {
    if (this.#holding) return false;
    this.#holding = (this.#turnstile.isVacant && this.#holder.tryTake()) || this.#takeInTurn();
    if (this.#holding) this.stopWaiting();
    return this.#holding;
  }

  /** Only for the holder, and before it leaves the segment. */
  release(): void {
    this.#holding = false;
    this.#holder.release();
  }

  /** Gives up the place in line, if there is one. */
  stopWaiting(): void {
    if (this.#inTurnstile) this.#turnstile.release();
    this.#inTurnstile = false;
    this.#waitingSince = this.#freeSince = 0;
  }

  /**
   * Runs a short section that calls no user code. It blocks for `patience` ms at most, and never for
   * longer than the structure's `lockTimeout`.
   */
  run<T>(section: () => T, patience = Infinity): T {
    this.#afterwards.arm();
    if (!this.tryAcquire() && !this.#retakeIfStranded())
      this.#block(Math.min(this.#storage.terms.lockTimeout, patience));
    try {
      return section();
    } finally {
      this.release();
    }
  }

  /** As `run`, for a section that calls {@link tryAcquire} if it finds that it needs the lock. */
  runUnlocked<T>(section: () => T): T {
    this.#afterwards.arm();
    try {
      return section();
    } finally {
      if (this.#holding) this.release();
      this.stopWaiting();
    }
  }

  /** Runs `section`, which may await, under the lock. `limits` apply to the wait alone. */
  async runAsync<T>(section: () => Promise<T>, limits: Limits, timedOut: () => Error): Promise<T> {
    // Off the caller's stack, where a `vm` timeout could end this between taking and using the lock.
    await Promise.resolve();
    this.#storage.assertOpen();
    const waiter = new Waiter(this, this, this.#attempt, limits, timedOut);
    this.#waiters.add(waiter);
    if (this.#waiters.size === 1) this.serve();
    if (limits.timeout === 0 && this.#waiters.has(waiter)) waiter.fail(timedOut());
    const participant = await waiter.promise;
    try {
      return await section();
    } finally {
      this.release();
      participant?.release();
      this.serve();
    }
  }

  /** Rejects the asynchronous waits. */
  dismiss(error: unknown): void {
    for (const waiter of this.#waiters) waiter.fail(error);
  }

  serve(): void {
    clearTimeout(this.#timer);
    for (const waiter of this.#waiters) if (!waiter.tryToFinish(false)) break;
    if (this.#waiters.size === 0 || this.#holding) return;
    const pause = Math.ceil(pauseAfter(now() - this.#waitingSince));
    this.#timer = setTimeout(() => this.serve(), pause);
  }

  remove(waiter: Waiter): void {
    this.#waiters.delete(waiter);
    if (this.#waiters.size > 0) return;
    clearTimeout(this.#timer);
    this.stopWaiting();
  }

  // The hold keeps this thread from passing for dead, should its object be closed meanwhile.
  readonly #attempt = (): Participant | undefined | typeof PENDING =>
    this.tryAcquire() ? Participant.retain(this.#storage.segment.id) : PENDING;

  /** No section of this thread is running, so a word that names it was left by one that was cut short. */
  #freeIfStranded(): void {
    this.#holding = this.#inTurnstile = false;
    if (this.#holder.isOurs) this.#holder.release();
    if (this.#turnstile.isOurs) this.#turnstile.release();
  }

  #retakeIfStranded(): boolean {
    this.#freeIfStranded();
    return this.tryAcquire();
  }

  #takeInTurn(): boolean {
    const time = now();
    this.#waitingSince ||= time;
    this.#inTurnstile = (this.#inTurnstile && this.#turnstile.isOurs) || this.#turnstile.tryTake();
    if (!this.#inTurnstile) {
      this.#freeSince = this.#holder.isHeld ? 0 : this.#freeSince || time;
      if (this.#freeSince === 0 || time - this.#freeSince < COURTESY_MS) return false;
      this.#turnstile.seize();
      this.#inTurnstile = true;
    }
    return this.#holder.tryTake();
  }

  #block(timeout: number): void {
    const limit = limitOf(active.haste, timeout);
    const meter = new WaitMeter();
    do {
      const { waited } = meter;
      const isClear = () =>
        this.#holder.isVacant && (this.#inTurnstile || this.#turnstile.isVacant);
      let spins = SPINS;
      while (spins > 0 && !isClear()) spins--;
      const nap = Math.max(Math.min(pauseAfter(waited), limit - waited), SHORTEST_NAP_MS);
      if (spins === 0 && limit > 0) sleep(nap);
      meter.count(nap);
      if (this.tryAcquire()) return;
    } while (meter.waited < limit);
    this.stopWaiting();
    // A free lock is not worth a timeout, whoever is first in line.
    if (this.#holder.tryTake()) {
      this.#holding = true;
      // Or else a paused waiter would cost every call whose timeout is below the courtesy all of it.
      this.#turnstile.seize();
      this.#turnstile.release();
      return;
    }
    active.haste[0] = Haste.None;
    throw new ShmkitError(
      'ERR_SHMKIT_TIMEOUT',
      `a live thread has kept ${this.#storage.label} locked for ${timeout} ms. ` +
        'Resume it if it is paused, or raise lockTimeout.',
    );
  }
}
