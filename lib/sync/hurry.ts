// How asynchronous methods take internal locks: they try, and come back later if a live holder,
// which may be paused, does not let go. backend/patience.ts has the locks' side.

import { ShmkitError } from '../backend/errors';
import { active } from '../backend/loader';
import { Haste, WaitMeter } from '../backend/patience';
import { TICK_MS } from '../backend/signal';
import type { SharedStorage } from '../sharing/shared-storage';
import { now } from './alarms';
import { delay, setTimeout } from './timers';
import type { Limits } from './wait-options';

/** What {@link hurry} returns for a call that met a held lock. */
export const BUSY = Symbol('busy');

/** After a lock was busy, no call waits for this long, or many brief waits would add up to a stall. */
const WARY_MS = 10;

const RESET_MS = 10;

const { haste } = active;
let level = Haste.Brief;
/** What the latest busy lock threw. */
let refusal: unknown;
let isResetDue = false;

/**
 * A `vm` timeout runs no `finally`, and would leave the byte raised for the synchronous calls to
 * come. This runs from a timer, since a microtask would cost every awaited call.
 */
function reset(): void {
  isResetDue = false;
  haste[0] = Haste.None;
}

/** Runs `call` without blocking on a lock. It must change nothing before it has its locks. */
export function hurry<T>(call: () => T): T | typeof BUSY;
/** The same with arguments, which spares a hot path a closure. */
export function hurry<A, B, T>(call: (a: A, b: B) => T, a: A, b: B): T | typeof BUSY;
export function hurry(
  call: (a: unknown, b: unknown) => unknown,
  a?: unknown,
  b?: unknown,
): unknown {
  if (!isResetDue) {
    setTimeout(reset, RESET_MS).unref();
    isResetDue = true;
  }
  haste[0] = level;
  try {
    return call(a, b);
  } catch (error) {
    const code = (error as { code?: unknown } | undefined)?.code;
    if (haste[0] !== Haste.None || code !== 'ERR_SHMKIT_TIMEOUT') throw error;
    if (level === Haste.Brief) setTimeout(() => (level = Haste.Brief), WARY_MS).unref();
    level = Haste.Instant;
    refusal = error;
    return BUSY;
  } finally {
    haste[0] = Haste.None;
  }
}

/** How long to stay away from a lock that has been busy for `waited` ms. */
export function pauseAfterBusy(waited: number): number {
  return Math.min(Math.floor(waited / 4) + 1, TICK_MS / 2);
}

/**
 * Runs `call` as soon as its locks are free: at once, if they are. It gives up by `limits`, and
 * with the lock's own error after the structure's `lockTimeout`.
 */
export async function whenFree<T>(
  storage: SharedStorage,
  call: () => T,
  limits?: Limits,
): Promise<T> {
  let result = hurry(call);
  if (result !== BUSY) return result;
  const deadline = now() + (limits?.timeout ?? Infinity);
  for (const meter = new WaitMeter(); result === BUSY; result = hurry(call)) {
    if (meter.waited >= storage.terms.lockTimeout) throw refusal;
    if (now() >= deadline) throw timedOut(storage, limits?.timeout);
    const pause = pauseAfterBusy(meter.waited);
    await delay(pause);
    // A timer is late by up to a millisecond of its own.
    meter.count(pause + 1);
    if (limits?.signal?.aborted) throw limits.signal.reason;
  }
  return result;
}

function timedOut({ label }: SharedStorage, timeout: number | undefined): ShmkitError {
  return new ShmkitError(
    'ERR_SHMKIT_TIMEOUT',
    `waited ${timeout} ms for a lock of ${label}, whose holder is busy or paused. ` +
      'Try again, or raise timeout.',
  );
}
