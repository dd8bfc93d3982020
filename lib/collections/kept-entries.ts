// Which entries a thread keeps decoded, within a number of bytes.
//
// A key gets in once it repeats, so a scan keeps nothing. When there is no room, a clock hand looks
// at the entry in its turn: one that was read since the last lap stays, and the newcomer is turned
// away. So a working set that is too large settles on a part of itself, and does not churn.

import type { Copier } from '../values/copier';
import type { KeptForm } from '../values/keeper';

/** The keys that a Map compares as a table does. Bytes it would compare by identity. */
export type PlainKey = string | number | bigint;

/** An entry of the table, as this thread last decoded it. */
export interface Kept {
  /** The entry's sighting: see lib/backend/stamps.ts. `until` is {@link FOREVER} for Infinity. */
  readonly at: number;
  low: number;
  readonly high: number;
  until: number;
  /** Whether it has been read since the hand last passed, and since it was last decoded. */
  used: boolean;
  /** What every caller gets, unless each needs a copy. */
  readonly value: unknown;
  readonly copier: Copier | undefined;
  readonly key: PlainKey;
  readonly bytes: number;
  /** Its index in the ring. */
  place: number;
}

type Seen = Pick<Kept, 'at' | 'low' | 'high' | 'until'>;

/** Stands for Infinity, which V8 would box. */
export const FOREVER = -1;

/** A {@link Kept}, its cells in the Map and the ring, and the head of its key. */
const OVERHEAD_BYTES = 200;

/** How many keys are remembered as having been read once. A power of two. */
const RECENT_KEYS = 4096;

/** V8 makes a longer substring a pointer into its parent, which it then keeps alive. */
const LONGEST_FLAT_SLICE = 12;

/** The same key, holding on to nothing else: a property's name is a string of its own. */
function detached(key: PlainKey): PlainKey {
  if (typeof key !== 'string' || key.length <= LONGEST_FLAT_SLICE) return key;
  const holder = Object.create(null) as Record<string, number>;
  holder[key] = 0;
  return Object.keys(holder)[0];
}

function keyBytes(key: PlainKey): number {
  return typeof key === 'number'
    ? 0
    : (typeof key === 'string' ? key : key.toString(16)).length * 2;
}

/** The entries that one object keeps. */
export class KeptEntries {
  readonly byKey = new Map<unknown, Kept>();
  readonly #maxBytes: number;
  readonly #ring: Kept[] = [];
  #hand = 0;
  #bytes = 0;
  #isChanging = false;
  /** The hashes of keys that were read lately. */
  #recent: Int32Array | undefined;
  #coin = 1;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  /** The most bytes of a value under that key. */
  roomFor(key: PlainKey): number {
    return this.#maxBytes - OVERHEAD_BYTES - keyBytes(key);
  }

  /** Notes a read of a key that is not kept, and returns whether to keep it from now on. */
  admits(hash: number): boolean {
    const recent = (this.#recent ??= new Int32Array(RECENT_KEYS));
    const cell = hash & (RECENT_KEYS - 1);
    if (recent[cell] === hash) {
      recent[cell] = 0;
      return this.#bytes < this.#maxBytes * 0.9 || this.#tryToMakeRoom();
    }
    // By chance, or two keys that are read in turn would keep each other out for good.
    this.#coin = (Math.imul(this.#coin, 1_664_525) + 1_013_904_223) | 0;
    if (recent[cell] === 0 || this.#coin < 0) recent[cell] = hash;
    return false;
  }

  /** Keeps a value of at most {@link roomFor} bytes, in place of any that the key has. */
  add(given: PlainKey, { at, low, high, until }: Seen, form: KeptForm): void {
    this.#beginChange();
    const old = this.byKey.get(given);
    if (old !== undefined) this.#remove(old);
    const key = old?.key ?? detached(given);
    const bytes = OVERHEAD_BYTES + keyBytes(key) + form.bytes;
    while (this.#bytes + bytes > this.#maxBytes) this.#offerVictim();
    const { value, copier } = form;
    const place = this.#ring.length;
    const kept = { at, low, high, until, used: false, value, copier, key, bytes, place };
    this.#ring.push(kept);
    this.#bytes += bytes;
    this.byKey.set(key, kept);
    this.#isChanging = false;
  }

  /** Forgets an entry that is kept. */
  drop(kept: Kept): void {
    if (this.#beginChange()) this.#remove(kept);
    this.#isChanging = false;
  }

  clear(): void {
    this.byKey.clear();
    this.#ring.length = this.#bytes = 0;
  }

  /** Starts afresh, and returns false, if the last change was cut short, as by a `vm` timeout. */
  #beginChange(): boolean {
    const isWhole = !this.#isChanging;
    this.#isChanging = true;
    if (!isWhole) this.clear();
    return isWhole;
  }

  #tryToMakeRoom(): boolean {
    const hasRoom = !this.#beginChange() || this.#offerVictim();
    this.#isChanging = false;
    return hasRoom;
  }

  #remove(kept: Kept): void {
    const last = this.#ring.pop() as Kept;
    if (last !== kept) this.#ring[(last.place = kept.place)] = last;
    this.#bytes -= kept.bytes;
    this.byKey.delete(kept.key);
  }

  /** Moves the hand past one entry, and returns whether that was dropped. */
  #offerVictim(): boolean {
    if (this.#hand >= this.#ring.length) this.#hand = 0;
    const kept = this.#ring[this.#hand++];
    const isVictim = !kept.used;
    if (isVictim) this.#remove(kept);
    kept.used = false;
    return isVictim;
  }
}
