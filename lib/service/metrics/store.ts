// A table that only grows, and so needs no lock:
//
//   payload  | bytes handed out | chain heads | records and stripes ...
//   record   | next | first stripe | key bytes | note bytes | cell count | cells: float64 | key | note |
//   stripe   | next | slot | cells: float64 |
//
// A record or a stripe is filled in private, and one compare-and-swap links it. A death before that
// wastes its room and nothing else, and a reader never meets an unfinished one.
//
// A cell's value is that in the record plus that in each stripe. A stripe is written only by the
// thread in its participant slot, with plain stores, as in a Counter; the slot's next owner goes on
// from there. The record's own cells are changed atomically. They hold gauges, and the adds of a
// thread that found no room for a stripe.

import { CELL_TYPES, type Cells } from '../../atomics/cells';
import { ShmkitError } from '../../backend/errors';
import { nodeCrypto } from '../../backend/node-crypto';
import { PADDING_BYTES } from '../../backend/segment';
import { formatSize } from '../../checks/size';
import type { SharedStorage } from '../../sharing/shared-storage';

/** Everything is handed out in whole cache lines, so that no two writers share one. */
const LINE_BYTES = 64;
const BYTES_PER_CHAIN = 256;
const CELL_BYTES = 8;

// Records and stripes are known by the index of their first 32-bit word. These are added to it.
const NEXT = 0;
const FIRST_STRIPE = 1;
const KEY_BYTES = 2;
const NOTE_BYTES = 3;
const CELL_COUNT = 4;
const RECORD_WORDS = 6;
const SLOT = 1;
const STRIPE_WORDS = 2;

const HANDED_OUT = 0;
const FIRST_CHAIN = PADDING_BYTES / 4;

/** Stands for no record, or no stripe. */
export const NONE = 0;

const wholeLines = (bytes: number) => Math.ceil(bytes / LINE_BYTES) * LINE_BYTES;

/** Records of a key, a fixed note and some numbers, which are never removed. */
export class Store {
  readonly storage: SharedStorage<{ maxBytes: number }>;
  /** The payload, for plain access to stripes. */
  readonly floats: Float64Array;
  readonly #words: Int32Array;
  readonly #bytes: Buffer;
  readonly #atomic: Cells<number>;
  readonly #chains: number;
  readonly #arenaStart: number;

  constructor(storage: SharedStorage<{ maxBytes: number }>) {
    const { payloadBytes } = storage.segment;
    this.storage = storage;
    this.floats = storage.view(Float64Array, 0, payloadBytes / CELL_BYTES);
    this.#words = storage.view(Int32Array, 0, payloadBytes / 4);
    this.#bytes = Buffer.from(this.floats.buffer, this.floats.byteOffset, payloadBytes);
    this.#atomic = new CELL_TYPES.float64(storage, this.floats.length) as Cells<number>;
    this.#chains = Math.floor(payloadBytes / BYTES_PER_CHAIN);
    this.#arenaStart = wholeLines((FIRST_CHAIN + this.#chains) * 4);
  }

  get usedBytes(): number {
    return this.#arenaStart + Atomics.load(this.#words, HANDED_OUT);
  }

  /** The record of that key, or {@link NONE}. */
  find(key: string): number {
    const bytes = Buffer.from(key);
    return this.#search(Atomics.load(this.#words, this.#chainOf(bytes)), bytes);
  }

  /** The record of that key, which is made if need be. `subject` names it in a `FULL` error. */
  findOrAdd(key: string, note: string, cells: number, subject: string): number {
    const words = this.#words;
    const bytes = Buffer.from(key);
    const chain = this.#chainOf(bytes);
    for (let fresh = NONE; ;) {
      const head = Atomics.load(words, chain);
      const found = this.#search(head, bytes);
      if (found !== NONE) return found;
      fresh ||= this.#write(bytes, Buffer.from(note), cells);
      if (fresh !== NONE) {
        words[fresh + NEXT] = head;
        if (Atomics.compareExchange(words, chain, head, fresh) === head) return fresh;
      } else if (Atomics.load(words, chain) === head) {
        throw new ShmkitError(
          'ERR_SHMKIT_FULL',
          `too many series: ${this.storage.label} has no room for ${subject} in its ` +
            `${formatSize(this.storage.terms.layout.maxBytes)}. Give labels fewer distinct values ` +
            '(no ids or raw paths), or raise maxBytes.',
        );
      }
    }
  }

  /** Every record, oldest first. */
  records(): number[] {
    const words = this.#words;
    const all = [];
    for (let chain = FIRST_CHAIN; chain < FIRST_CHAIN + this.#chains; chain++) {
      for (let at = Atomics.load(words, chain); at !== NONE; at = words[at + NEXT]) all.push(at);
    }
    return all.sort((a, b) => a - b);
  }

  key(record: number): string {
    const start = this.#keyStart(record);
    return this.#bytes.toString('utf8', start, start + this.#words[record + KEY_BYTES]);
  }

  note(record: number): string {
    const start = this.#keyStart(record) + this.#words[record + KEY_BYTES];
    return this.#bytes.toString('utf8', start, start + this.#words[record + NOTE_BYTES]);
  }

  /** Where this thread's cells of a record start in {@link floats}; {@link NONE} without room. */
  ownCells(record: number): number {
    const words = this.#words;
    const { slot } = this.storage.segment;
    let stripe = Atomics.load(words, record + FIRST_STRIPE);
    while (stripe !== NONE && words[stripe + SLOT] !== slot) stripe = words[stripe + NEXT];
    if (stripe === NONE) {
      stripe = this.#allocate(STRIPE_WORDS * 4 + words[record + CELL_COUNT] * CELL_BYTES);
      if (stripe === NONE) return NONE;
      words[stripe + SLOT] = slot;
      let head;
      do {
        words[stripe + NEXT] = head = Atomics.load(words, record + FIRST_STRIPE);
      } while (Atomics.compareExchange(words, record + FIRST_STRIPE, head, stripe) !== head);
    }
    return (stripe + STRIPE_WORDS) / 2;
  }

  /** Adds to one of the record's own cells. */
  add(record: number, cell: number, amount: number): void {
    const index = (record + RECORD_WORDS) / 2 + cell;
    for (;;) {
      const value = this.#atomic.load(index);
      if (this.#atomic.compareAndSet(index, value, value + amount)) return;
    }
  }

  /** Overwrites the first cell of a record that has no stripes. */
  set(record: number, value: number): void {
    this.#atomic.exchange((record + RECORD_WORDS) / 2, value);
  }

  /** The value of each cell. Stripes are added in a fixed order, so rounding never lowers one. */
  totals(record: number): number[] {
    const words = this.#words;
    const totals = Array.from({ length: words[record + CELL_COUNT] }, (_, cell) =>
      this.#atomic.load((record + RECORD_WORDS) / 2 + cell),
    );
    for (let at = Atomics.load(words, record + FIRST_STRIPE); at !== NONE; at = words[at + NEXT]) {
      const first = (at + STRIPE_WORDS) / 2;
      for (let cell = 0; cell < totals.length; cell++) totals[cell] += this.floats[first + cell];
    }
    return totals;
  }

  /** Keyed, as label values may come from outside. A thread hashes each series once. */
  #chainOf(key: Buffer): number {
    const digest = nodeCrypto()
      .createHash('sha256')
      .update(this.storage.segment.id)
      .update(key)
      .digest();
    return FIRST_CHAIN + (digest.readUInt32LE(0) % this.#chains);
  }

  #keyStart(record: number): number {
    return (record + RECORD_WORDS) * 4 + this.#words[record + CELL_COUNT] * CELL_BYTES;
  }

  #search(head: number, key: Buffer): number {
    for (let at = head; at !== NONE; at = this.#words[at + NEXT]) {
      const start = this.#keyStart(at);
      if (key.compare(this.#bytes, start, start + this.#words[at + KEY_BYTES]) === 0) return at;
    }
    return NONE;
  }

  #write(key: Buffer, note: Buffer, cells: number): number {
    const record = this.#allocate(RECORD_WORDS * 4 + cells * CELL_BYTES + key.length + note.length);
    if (record === NONE) return NONE;
    this.#words[record + KEY_BYTES] = key.length;
    this.#words[record + NOTE_BYTES] = note.length;
    this.#words[record + CELL_COUNT] = cells;
    this.#bytes.set(key, this.#keyStart(record));
    this.#bytes.set(note, this.#keyStart(record) + key.length);
    return record;
  }

  #allocate(bytes: number): number {
    for (;;) {
      const before = Atomics.load(this.#words, HANDED_OUT);
      const after = before + wholeLines(bytes);
      if (this.#arenaStart + after > this.#bytes.length) return NONE;
      if (Atomics.compareExchange(this.#words, HANDED_OUT, before, after) === before) {
        return (this.#arenaStart + before) / 4;
      }
    }
  }
}
