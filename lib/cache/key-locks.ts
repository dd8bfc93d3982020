// Locks for keys, which may be held across an await. They are in the cache's own
// segment, so whoever has the cache has the same locks. Keys are hashed on to stripes:
//
//   | lock | turnstile | lock | turnstile | ...
//
// Within a thread a stripe is handed on at once, in order of arrival. Another thread's hold is
// waited out on a timer: a Signal serves its waits in order, so one slow key would hold up the
// rest, and a Signal for each stripe would take a watcher for each. The first in line waits in the
// turnstile, which keeps a busy thread from taking the lock again and again.

import { clearTimeout, setTimeout } from 'node:timers';
import { ShmkitError } from '../backend/errors';
import type { Key } from '../backend/table';
import type { TableLayout } from '../collections/table-layout';
import { Attachment } from '../core/attachment';
import { show } from '../core/checks';
import type { Membership } from '../core/membership';
import { OwnerWord } from '../core/owner-word';
import { HASH, hashKey } from '../sketches/key-hash';
import type { Limits } from '../waiting/wait-options';
import { PENDING, type Queueing, Waiter } from '../waiting/waiter';
import { keyLockArea } from './cache-layout';

const STRIPE_BYTES = 8;
const LONGEST_PAUSE_MS = 20;

/** The pause between looks is this share of the wait so far, or else a millisecond. */
const PAUSE_GROWTH = 1 / 8;

/** Gives a stripe up. */
type Release = () => void;

class Stripe implements Queueing {
  readonly #member: Membership;
  readonly #lock: OwnerWord;
  readonly #turnstile: OwnerWord;
  readonly #waiters = new Set<Waiter>();
  #holding = false;
  #inTurnstile = false;
  #timer: NodeJS.Timeout | undefined;
  #waited = 0;

  constructor(member: Membership, byteOffset: number) {
    this.#member = member;
    this.#lock = new OwnerWord(member, byteOffset);
    this.#turnstile = new OwnerWord(member, byteOffset + Int32Array.BYTES_PER_ELEMENT);
  }

  acquire(limits: Limits, timedOut: () => ShmkitError): Promise<Release> {
    const waiter = new Waiter(this, this, this.#attempt, limits, timedOut);
    this.#waiters.add(waiter);
    if (this.#waiters.size === 1) this.serve();
    if (limits.timeout === 0 && this.#waiters.has(waiter)) waiter.fail(timedOut());
    return waiter.promise;
  }

  serve(): void {
    clearTimeout(this.#timer);
    for (const waiter of this.#waiters) if (!waiter.tryToFinish(false)) break;
    if (this.#waiters.size === 0 || this.#holding) return;
    const pause = Math.min(Math.ceil(this.#waited * PAUSE_GROWTH) || 1, LONGEST_PAUSE_MS);
    this.#waited += pause;
    this.#timer = setTimeout(() => this.serve(), pause);
  }

  remove(waiter: Waiter): void {
    this.#waiters.delete(waiter);
    if (this.#waiters.size > 0) return;
    clearTimeout(this.#timer);
    this.#stopWaiting();
  }

  dismiss(error: unknown): void {
    for (const waiter of this.#waiters) waiter.fail(error);
  }

  readonly #attempt = (): Release | typeof PENDING => {
    if (this.#holding) return PENDING;
    this.#inTurnstile ||= this.#turnstile.tryTake();
    if (!this.#inTurnstile || !this.#lock.tryTake()) return PENDING;
    this.#stopWaiting();
    this.#holding = true;
    // Closing the cache must not make this thread pass for dead while its write is on its way.
    const attachment = Attachment.retain(this.#member.segment.id);
    return () => {
      this.#holding = false;
      this.#lock.release();
      attachment?.release();
      this.serve();
    };
  };

  #stopWaiting(): void {
    if (this.#inTurnstile) this.#turnstile.release();
    this.#inTurnstile = false;
    this.#waited = 0;
  }
}

/** One cache object's way to the locks of its keys. A holder's death frees them. */
export class KeyLocks {
  static readonly #byMember = new WeakMap<Membership, KeyLocks>();

  readonly #member: Membership<TableLayout>;
  readonly #stripes = new Map<number, Stripe>();

  private constructor(member: Membership<TableLayout>) {
    this.#member = member;
    member.onClose(() => {
      const message = `${member.label} was closed during a wait for a key. Close it later.`;
      const error = new ShmkitError('ERR_SHMKIT_CLOSED', message);
      for (const stripe of this.#stripes.values()) stripe.dismiss(error);
    });
  }

  static of(member: Membership<TableLayout>): KeyLocks {
    const locks = KeyLocks.#byMember.get(member) ?? new KeyLocks(member);
    KeyLocks.#byMember.set(member, locks);
    return locks;
  }

  /** Runs `fn` under the key's lock. `limits` apply to the wait alone. */
  async run<T>(key: Key, limits: Limits, fn: () => Promise<T>): Promise<T> {
    const { label } = this.#member;
    const timedOut = () =>
      new ShmkitError(
        'ERR_SHMKIT_TIMEOUT',
        `waited ${limits.timeout} ms for key ${show(key)} of ${label}, behind another call to ` +
          'the store. Try again, or raise timeout.',
      );
    const release = await this.#stripeOf(key).acquire(limits, timedOut);
    try {
      return await fn();
    } finally {
      release();
    }
  }

  #stripeOf(key: Key): Stripe {
    this.#member.assertOpen();
    const { byteOffset, byteLength } = keyLockArea(this.#member.terms.layout);
    hashKey(key);
    const index = (HASH[1] >>> 0) % (byteLength / STRIPE_BYTES);
    const stripe =
      this.#stripes.get(index) ?? new Stripe(this.#member, byteOffset + index * STRIPE_BYTES);
    this.#stripes.set(index, stripe);
    return stripe;
  }
}
