// Who subscribes for the host, and how recently that was shown to work: one 64-bit word.
//
//   | since, in milliseconds on the monotonic clock: 42 bits | term: 20 | state: 2 |
//
//   Vacant  --- anyone, in a new term ---------------------> Joining   since: when it began
//   Joining --- its holder has subscribed, and cleared ----> Proven    since: the proof's time
//   Proven  --- its holder has had a pong -----------------> Proven    since: when the ping was sent
//   either  --- anyone, once `since` is too long ago ------> Joining, in a new term
//   either  --- its holder leaves, or anyone has a doubt --> Vacant
//
// Proven means that every invalidation published before `since` has been applied. This is a lease
// and not a lock, because a holder that is paused or blocked is as useless as a dead one. A holder
// changes the word only from the value that it last wrote, so one that was deposed can prove nothing.

import type { TableLayout } from '../../collections/table-layout';
import type { SharedStorage } from '../../sharing/shared-storage';
import { now } from '../../sync/alarms';
import { tierLayout } from './layout';

const VACANT = 0n;
const JOINING = 1n;
const PROVEN = 2n;

const STATE_MASK = 3n;
const TERM_STEP = 1n << 2n;
const SINCE_SHIFT = 22n;
const TERM_MASK = (1n << SINCE_SHIFT) - TERM_STEP;

const pack = (since: number, term: bigint, state: bigint): bigint =>
  (BigInt(Math.floor(since)) << SINCE_SHIFT) | (term & TERM_MASK) | state;

const sinceOf = (word: bigint): number => Number(word >> SINCE_SHIFT);

/** One object's view of the word. */
export class Trust {
  readonly #word: BigUint64Array;
  readonly #halves: Int32Array;
  readonly #maxStaleness: number;
  /** The word as last decoded, so that a hit allocates no bigint. */
  readonly #seen = new BigUint64Array(1);
  readonly #seenHalves = new Int32Array(this.#seen.buffer);
  #until = -Infinity;
  /** What this object last wrote as the holder. */
  #held: bigint | undefined;

  constructor(storage: SharedStorage<TableLayout>, maxStaleness: number) {
    const { trustAt } = tierLayout(storage);
    this.#word = storage.view(BigUint64Array, trustAt, 1);
    this.#halves = storage.view(Int32Array, trustAt, 2);
    this.#maxStaleness = maxStaleness;
  }

  /** Whether the host's copies may be served. */
  holds(): boolean {
    // Plain reads: one that is late misses a renewal, or an early end of a proof that is still true.
    const halves = this.#halves;
    if (halves[0] !== this.#seenHalves[0] || halves[1] !== this.#seenHalves[1]) this.#decode();
    return now() < this.#until;
  }

  /** The number of the term at which {@link holds} or {@link tryTake} last looked. */
  get term(): number {
    return Number((this.#seen[0] & TERM_MASK) / TERM_STEP);
  }

  /** Whether this object is the host's subscriber, or is about to be. */
  get isHolder(): boolean {
    return Atomics.load(this.#word, 0) === this.#held;
  }

  /** Starts a term, unless a proof is fresh or somebody began to join within `patience` ms. */
  tryTake(patience: number): boolean {
    const word = Atomics.load(this.#word, 0);
    const state = word & STATE_MASK;
    const time = now();
    const allowed = state === PROVEN ? this.#maxStaleness : patience;
    if (state !== VACANT && time < sinceOf(word) + allowed) return false;
    const isTaken = this.#replace(word, pack(time, word + TERM_STEP, JOINING));
    this.#decode();
    return isTaken;
  }

  /** Says that all that was published before `time` has been applied. False if deposed. */
  prove(time: number): boolean {
    const held = this.#held;
    return held !== undefined && this.#replace(held, pack(time, held, PROVEN));
  }

  /** Ends this object's term, if it still runs. */
  resign(): void {
    const held = this.#held;
    if (held !== undefined) Atomics.compareExchange(this.#word, 0, held, held & TERM_MASK);
    this.#held = undefined;
  }

  /** Ends anybody's term. Nothing is served until a new one has cleared the cache. */
  revoke(): void {
    Atomics.and(this.#word, 0, TERM_MASK);
  }

  #replace(before: bigint, after: bigint): boolean {
    if (Atomics.compareExchange(this.#word, 0, before, after) !== before) return false;
    this.#held = after;
    return true;
  }

  #decode(): void {
    // Atomic, so that whoever sees a term proven also sees the cache as that term cleared it.
    const word = (this.#seen[0] = Atomics.load(this.#word, 0));
    this.#until = (word & STATE_MASK) === PROVEN ? sinceOf(word) + this.#maxStaleness : -Infinity;
  }
}
