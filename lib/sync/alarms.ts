// The clock, and the things that end a wait.

import { now } from '../backend/clock';
import { clearTimeout, setTimeout, type Timer } from './timers';

export { now };

/** Node fires a longer timer at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

let neverNotified: Int32Array | undefined;

/** Blocks the thread. */
export function sleep(ms: number): void {
  Atomics.wait((neverNotified ??= new Int32Array(new SharedArrayBuffer(4))), 0, 0, ms);
}

/** Calls `ring` after `ms`, and never early, as a bare timer may. The result calls it off. */
export function onTimeout(ms: number, ring: () => void): () => void {
  const deadline = now() + ms;
  const start = (left: number): Timer =>
    setTimeout(check, Math.min(Math.ceil(left), LONGEST_TIMER_MS));
  const check = (): void => {
    const left = deadline - now();
    if (left > 0) timer = start(left);
    else ring();
  };
  let timer = start(ms);
  return () => clearTimeout(timer);
}

const ringsBySignal = new WeakMap<AbortSignal, Set<() => void>>();

function ringAll(this: AbortSignal): void {
  for (const ring of ringsBySignal.get(this) ?? []) ring();
}

/** Calls `ring` on an abort. All waits share one listener: Node warns of a leak at eleven. */
export function onAbort(signal: AbortSignal, ring: () => void): () => void {
  const rings = ringsBySignal.get(signal) ?? new Set();
  if (rings.size === 0) {
    ringsBySignal.set(signal, rings);
    signal.addEventListener('abort', ringAll);
  }
  rings.add(ring);
  return () => {
    rings.delete(ring);
    if (rings.size === 0) signal.removeEventListener('abort', ringAll);
  };
}
