// Decides what may go into the host's cache. Keys are hashed to stripes, and each has two words.
//
// The epoch moves whenever a key of the stripe is invalidated or written. A read notes it before it
// asks Redis, and makes a copy only if it has not moved. So a late reply never lands.
//
// The claim lets a writer keep what it wrote, though its own message comes back like any other:
//
//   none --- a write begins ---> +id --- Redis confirms, and the copy is made ---> -id
//
// Anything else that touches the stripe voids the claim. A write that still has it when the reply
// comes has therefore seen no later write; one that follows will remove the copy. The write's own
// message is ignored at -id. At +id it removes the key, which covers a writer that dies or gives up.
//
// All of this happens under one lock, and needs no repair: an invalidation cut short by a death is
// either the subscriber's, whose successor clears the cache, or a writer's, whose message repeats it.

import { Condition, type Key } from '../../backend/table';
import type { Stored } from '../../cache/flight';
import type { TableStore } from '../../collections/table-store';
import { HASH, hashKey } from '../../formats/key-hash';
import { now } from '../../sync/alarms';
import { OwnerLock } from '../../sync/owner-lock';
import { compact } from './compact';
import type { Invalidation } from './format';
import { tierLayout } from './layout';
import type { Trust } from './trust';

const NO_CLAIM = 0;

/** A copy ends this much early, since Redis and the table both round times. */
const SLACK_MS = 1;

/** A wait for the lock blocks the event loop, and giving up costs only the copies. */
const PATIENCE_MS = 250;

/** Once a wait has failed, the holder is most likely still paused. */
const SHORT_PATIENCE_MS = 1;

/** @internal A value, and a time on this host's clock before which Redis does not expire it. */
export interface Entry extends Stored {
  readonly deadline: number;
}

interface Request {
  readonly key: Key;
  readonly stripe: number;
  /** Just before it was sent. */
  readonly time: number;
}

/** A read, and the epoch at which it began. */
export interface Mark extends Request {
  readonly epoch: number;
}

/** A write, and the id in its message. */
interface Write extends Request {
  readonly id: number;
}

/** @internal The copies in one host's cache. */
export class Copies {
  readonly #store: TableStore;
  readonly #trust: Trust;
  readonly #longestLife: number;
  readonly #stripes: number;
  readonly #lock: OwnerLock;
  readonly #claims: Float64Array;
  readonly #epochs: Int32Array;
  #patience = PATIENCE_MS;

  /** No copy is kept for more than `longestLife` ms from its request. */
  constructor(store: TableStore, trust: Trust, longestLife: number) {
    const { storage } = store;
    const { lockAt, claimsAt, epochsAt, stripes } = tierLayout(storage);
    this.#store = store;
    this.#trust = trust;
    this.#longestLife = longestLife;
    this.#stripes = stripes;
    this.#lock = new OwnerLock(storage, lockAt);
    this.#claims = storage.view(Float64Array, claimsAt, stripes);
    this.#epochs = storage.view(Int32Array, epochsAt, stripes);
  }

  mark(key: Key): Mark {
    const stripe = this.#stripeOf(key);
    return { key, stripe, epoch: Atomics.load(this.#epochs, stripe), time: now() };
  }

  /** False once this host has heard of a write that may be to the key. */
  stands({ stripe, epoch }: Mark): boolean {
    return Atomics.load(this.#epochs, stripe) === epoch;
  }

  /** Whether what was true at the mark could be served from a copy now. */
  vouchesFor(mark: Mark): boolean {
    return this.#trust.holds() && this.stands(mark) && now() < mark.time + this.#longestLife;
  }

  /** The key's copy, if it may be served. Neither a hit nor a miss. */
  peek(key: Key): Stored | undefined {
    const payload = this.#trust.holds() ? this.#store.peek(key) : undefined;
    return payload === undefined ? undefined : { tag: this.#store.lastTag, payload };
  }

  /** Keeps what a read found, unless that may be out of date. */
  fill(mark: Mark, entry: Entry): void {
    this.#guarded(() => {
      // Asked first, so that reads do not wait for a lock whose paused holder has ended the trust.
      if (!this.#trust.holds()) return;
      const copy = this.#copyOf(entry);
      this.#locked(() => this.stands(mark) && this.#put(mark, copy, Condition.IfAbsent));
    });
  }

  /** Call it before the write is sent. */
  beginWrite(key: Key, id: number): Write {
    const stripe = this.#stripeOf(key);
    this.#change(() => (this.#claims[stripe] = id));
    return { key, stripe, id, time: now() };
  }

  /** Call it once Redis has, or may have, applied the write. `entry` is what it surely stored. */
  endWrite(write: Write, entry: Entry | undefined): void {
    const { key, stripe, id } = write;
    // Even if the lock cannot be had, nobody may join a read that began before the write.
    this.#guarded(() => Atomics.add(this.#epochs, stripe, 1));
    const copy = entry && this.#copyOf(entry);
    this.#change(() => {
      const isLatest = this.#claims[stripe] === id;
      this.#claims[stripe] = NO_CLAIM;
      if (isLatest && copy !== undefined && this.#put(write, copy, Condition.Always)) {
        this.#claims[stripe] = -id;
      } else {
        this.#store.table.remove(key);
      }
    });
  }

  /** Applies a message. */
  invalidate({ id, key }: Invalidation): void {
    const stripe = this.#stripeOf(key);
    this.#change(() => {
      const claim = this.#claims[stripe];
      if (claim === -id) return;
      if (claim !== id) this.#claims[stripe] = NO_CLAIM;
      Atomics.add(this.#epochs, stripe, 1);
      this.#store.table.remove(key);
    });
  }

  /** Drops every copy, and keeps out the replies to all requests that are under way. */
  clear(): void {
    this.#change(() => {
      this.#claims.fill(NO_CLAIM);
      for (let at = 0; at < this.#stripes; at++) Atomics.add(this.#epochs, at, 1);
    });
    // Without the lock, as it may take long. A copy made meanwhile is sound, and may stay or go.
    this.#guarded(() => this.#store.table.clear());
  }

  /** Call it before taking the lock, as it may parse the value. */
  #copyOf(entry: Entry): Entry {
    return { ...compact(entry, this.#store.shape.maxEntryBytes), deadline: entry.deadline };
  }

  #stripeOf(key: Key): number {
    hashKey(key);
    return (HASH[0] >>> 1) % this.#stripes;
  }

  #change(section: () => void): void {
    this.#guarded(() => this.#locked(section));
  }

  #locked(section: () => void): void {
    const patience = this.#patience;
    this.#patience = SHORT_PATIENCE_MS;
    this.#lock.run(section, patience);
    this.#patience = PATIENCE_MS;
  }

  /** Never throws: Redis has the truth, so trouble with the copies is no reason to fail a call. */
  #guarded(step: () => void): void {
    if (this.#store.storage.closed) return;
    try {
      step();
    } catch {
      // A lock's holder is paused, most likely. A copy that had to go may still be there.
      this.#trust.revoke();
    }
  }

  /** False if the value was not stored, as when it is too large. */
  #put({ key, time }: Request, entry: Entry, when: Condition): boolean {
    if (!this.#trust.holds()) return false;
    const { table } = this.#store;
    // The table's clock is read first, so a pause at any point can only shorten the copy's life.
    const start = table.now();
    const timeLeft = Math.min(entry.deadline, time + this.#longestLife) - SLACK_MS - now();
    return (
      timeLeft > 0 && table.putUntil(key, entry.tag, entry.payload, start + timeLeft, when) === true
    );
  }
}
