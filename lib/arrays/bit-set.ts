// Bit i is bit i % 32 of word i / 32. When the set is a column of a table, the rest of its last
// word belongs to later rows: every read masks those bits, and no write changes them.

import { Logic } from '../backend/bits';
import { checkBoolean, checkInteger, wrongType } from '../checks/arguments';
import { saveBytes, type SavedFormat, SavedReader } from '../formats/saved-bytes';
import { allocate, Container, type ContainerOptions, toFill } from '../sharing/container';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName } from '../sharing/join';
import { type FromOptions, type OpenOptions, SUMMARY } from '../sharing/shared-structure';
import type { Storage } from '../sharing/storage';
import { checkIndex } from './bits/check-index';
import { kernelsFor, popcount, wordsFor } from './bits/loops';
import { readWords } from './bits/saved-words';
import { checkAttached } from './typed-array';

/** Options of a {@link BitSet}. */
export interface BitSetOptions extends ContainerOptions {
  /** How many bits it has, from 0 to 2^32. They take an eighth of a byte each. */
  length: number;
}

const MAX_LENGTH = 2 ** 32;

/** Keeps the test for a plain access in 32-bit arithmetic. Higher indexes go the atomic way. */
const MAX_PLAIN_LENGTH = 2 ** 31 - 1;

const KIND: Kind<{ length: number }> = {
  name: 'BitSet',
  version: 1,
  options: ['length'],
  configure: ({ length }) => ({
    layout: { length: checkInteger('length', length, 0, MAX_LENGTH) },
  }),
  payloadBytes: ({ length }) => 4 * wordsFor(length, 1),
};

const FORMAT: SavedFormat = { kind: 'BitSet', version: 1 };

/** The position of the lowest set bit of a word that is not 0. */
function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/** Whether an index is good for a plain access. A column's words vanish if it is detached. */
const isPlain = (index: number, plainLength: number, words: Uint32Array): boolean =>
  typeof index === 'number' &&
  (index | 0) === index &&
  index >>> 0 < plainLength >>> 0 &&
  words[index >>> 5] !== undefined;

// Carries a constructor's storage to the field initialisers. A field that is assigned later starts
// as undefined, and V8 then neither knows its type nor treats it as a constant.
let arriving: Storage<{ length: number }> | undefined;

let liveWords: (label: string, set: unknown) => Uint32Array;

/** @internal A set's own words. Bits of the last one past its length may be set: mask them. */
export function wordsOf(label: string, set: unknown): Uint32Array {
  return liveWords(label, set);
}

/**
 * A fixed number of bits, all clear at first.
 *
 * When it is shared, each operation on one bit is atomic and sequentially consistent. The others
 * are not atomic as a whole, but never undo a concurrent write to a bit that they leave alone.
 */
export class BitSet extends Container implements Iterable<number> {
  readonly #storage = arriving as Storage<{ length: number }>;
  readonly #length = this.#storage.terms.layout.length;
  readonly #words = this.#storage.view(Uint32Array, 0, wordsFor(this.#length, 1));
  readonly #shared = this.#storage.scope !== 'private';
  /** How many words lie wholly in the set. */
  readonly #wholeWords = Math.floor(this.#length / 32);
  /** The set's bits in the word after those; 0 if there is no such word. */
  readonly #tailMask = ~(-1 << this.#length);
  /** Indexes below this need no further check and no `Atomics`. It is 0 if shared or closed. */
  #plainLength = this.#shared ? 0 : Math.min(this.#length, MAX_PLAIN_LENGTH);

  /** Creates a set with every bit clear, or attaches to the one of that name. */
  constructor(options: BitSetOptions) {
    super((arriving = allocate(KIND, options)));
    arriving = undefined;
  }

  static {
    liveWords = (label, set) => {
      if (typeof set === 'object' && set !== null && #words in set) return set.#openWords(label);
      throw wrongType(label, 'a BitSet', set);
    };
  }

  /** Attaches to the set of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): BitSet {
    return new this(byName(name, options));
  }

  /** Attaches to the set that a handle came from. */
  static from(handle: Handle, options?: FromOptions): BitSet {
    return new this(byHandle(handle, options));
  }

  /** A new set from the result of {@link BitSet.toBytes}. Damaged bytes throw `CORRUPT`. */
  static fromBytes(bytes: Uint8Array | ArrayBufferLike, options?: ContainerOptions): BitSet {
    const reader = new SavedReader(FORMAT, bytes);
    const length = reader.integer('length', 0, MAX_LENGTH);
    const words = readWords(reader, length, 1);
    const set = new this(toFill(options, { length }));
    set.#words.set(words);
    return set;
  }

  /** How many bits it has, set or not. */
  get length(): number {
    return this.#length;
  }

  /** Whether a bit is set. */
  get(index: number): boolean {
    // isPlain, written out: here the call costs a tenth of the time.
    if (
      typeof index === 'number' &&
      (index | 0) === index &&
      index >>> 0 < this.#plainLength >>> 0
    ) {
      const word = this.#words[index >>> 5] as number | undefined;
      if (word !== undefined) return ((word >>> index) & 1) !== 0;
    }
    return (Atomics.load(this.#wordsWith(index), index >>> 5) & (1 << index)) !== 0;
  }

  /** Sets a bit, or clears it if `value` is false. */
  set(index: number, value?: boolean): void {
    const words = this.#words;
    if (value !== undefined && !checkBoolean('value', value)) this.clear(index);
    else if (isPlain(index, this.#plainLength, words)) words[index >>> 5] |= 1 << index;
    else Atomics.or(this.#wordsWith(index), index >>> 5, 1 << index);
  }

  /** Sets a bit, and returns whether it was set already. Of several callers, one gets false. */
  testAndSet(index: number): boolean {
    const words = this.#words;
    if (!isPlain(index, this.#plainLength, words)) {
      return (Atomics.or(this.#wordsWith(index), index >>> 5, 1 << index) & (1 << index)) !== 0;
    }
    const word = words[index >>> 5];
    words[index >>> 5] = word | (1 << index);
    return (word & (1 << index)) !== 0;
  }

  /** Clears a bit. */
  clear(index: number): void {
    const words = this.#words;
    if (isPlain(index, this.#plainLength, words)) words[index >>> 5] &= ~(1 << index);
    else Atomics.and(this.#wordsWith(index), index >>> 5, ~(1 << index));
  }

  /** Inverts a bit. */
  flip(index: number): void {
    const words = this.#words;
    if (isPlain(index, this.#plainLength, words)) words[index >>> 5] ^= 1 << index;
    else Atomics.xor(this.#wordsWith(index), index >>> 5, 1 << index);
  }

  /** Sets the bits from `from` up to, but not including, `to`. */
  setRange(from: number, to: number): void {
    this.#fill(from, to, true);
  }

  /** Clears the bits from `from` up to, but not including, `to`. */
  clearRange(from: number, to: number): void {
    this.#fill(from, to, false);
  }

  /** How many bits are set. */
  count(): number {
    const words = this.#openWords();
    const whole = this.#wholeWords;
    return kernelsFor(whole).bitsCount(words, whole) + popcount(this.#tailOf(words));
  }

  /** The first set bit at `from` or later, or -1. `from` may equal the length. */
  nextSet(from = 0): number {
    return this.#next(from, 0);
  }

  /** The first clear bit at `from` or later, or -1. `from` may equal the length. */
  nextClear(from = 0): number {
    return this.#next(from, -1);
  }

  /** Keeps only the bits that are also set in `other`, which has the same length. */
  and(other: BitSet): this {
    return this.#combine(other, Logic.And);
  }

  /** Sets the bits that are set in `other`, which has the same length. */
  or(other: BitSet): this {
    return this.#combine(other, Logic.Or);
  }

  /** Inverts the bits that are set in `other`, which has the same length. */
  xor(other: BitSet): this {
    return this.#combine(other, Logic.Xor);
  }

  /** Clears the bits that are set in `other`, which has the same length. */
  andNot(other: BitSet): this {
    return this.#combine(other, Logic.AndNot);
  }

  /** How many bits are set both here and in `other`, which has the same length. */
  andCount(other: BitSet): number {
    const words = this.#openWords();
    const theirs = this.#operand(other);
    const whole = this.#wholeWords;
    const tail = popcount(this.#tailOf(words) & this.#tailOf(theirs));
    return kernelsFor(whole).bitsCountCommon(words, theirs, whole) + tail;
  }

  /** Whether `other` has the same length and the same bits set. */
  equals(other: BitSet): boolean {
    const words = this.#openWords();
    const theirs = liveWords('other', other);
    if (other.#length !== this.#length) return false;
    for (let i = 0, whole = this.#wholeWords; i < whole; i++) {
      if (words[i] !== theirs[i]) return false;
    }
    return this.#tailOf(words) === this.#tailOf(theirs);
  }

  /** A copy, which is private unless the options say otherwise. */
  clone(options?: ContainerOptions): BitSet {
    const words = this.#openWords();
    const copy = new BitSet(toFill(options, { length: this.#length }));
    copy.#words.set(words.subarray(0, this.#wholeWords));
    if (this.#tailMask !== 0) copy.#words[this.#wholeWords] = this.#tailOf(words);
    return copy;
  }

  /** The indexes of the set bits, in ascending order. */
  toIndices(): Uint32Array {
    // The count must still hold when the bits are listed.
    if (this.#shared) return this.clone().toIndices();
    const indices = new Uint32Array(this.count());
    const words = this.#words;
    for (let i = 0, found = 0; found < indices.length; i++) {
      for (let word = words[i] | 0; word !== 0 && found < indices.length; word &= word - 1) {
        indices[found++] = i * 32 + lowestBit(word);
      }
    }
    return indices;
  }

  /** The indexes of the set bits, in ascending order. It sees changes ahead of its position. */
  *[Symbol.iterator](): IterableIterator<number> {
    for (let i = this.#next(0, 0); i !== -1; i = this.#next(i + 1, 0)) yield i;
  }

  /** A copy of the bits that {@link BitSet.fromBytes} reads, on any backend and machine. */
  toBytes(): Uint8Array {
    const words = this.#openWords();
    const tail = new Uint32Array(this.#tailMask === 0 ? [] : [this.#tailOf(words)]);
    return saveBytes(FORMAT, [this.#length, words.subarray(0, this.#wholeWords), tail]);
  }

  /** @internal */
  override close(): void {
    this.#plainLength = 0;
    super.close();
  }

  /** @internal */
  [SUMMARY](): object {
    return { count: this.count() };
  }

  #wordsWith(index: number): Uint32Array {
    const words = this.#openWords();
    checkIndex(index, this.#length);
    return words;
  }

  #openWords(label = 'this BitSet'): Uint32Array {
    const words = this.#words;
    if (this.#plainLength === 0) this.#storage.assertOpen();
    if (words.length === 0) checkAttached(label, words);
    return words;
  }

  #operand(other: BitSet): Uint32Array {
    const words = liveWords('other', other);
    if (other.#length === this.#length) return words;
    throw new RangeError(
      `other must have the length of this BitSet, ${this.#length}; got ${other.#length}`,
    );
  }

  #tailOf(words: Uint32Array): number {
    return this.#tailMask === 0 ? 0 : words[this.#wholeWords] & this.#tailMask;
  }

  /** The first bit from `from` on that differs from those of `skipped`, which is 0 or -1. */
  #next(from: number, skipped: number): number {
    const words = this.#openWords();
    if (checkInteger('from', from, 0, this.#length) === this.#length) return -1;
    let i = from >>> 5;
    let word = (words[i] ^ skipped) & (-1 << from);
    while (word === 0) {
      if (++i === words.length) return -1;
      word = words[i] ^ skipped;
    }
    const index = i * 32 + lowestBit(word);
    return index < this.#length ? index : -1;
  }

  #fill(from: number, to: number, value: boolean): void {
    const words = this.#openWords();
    checkInteger('from', from, 0, this.#length);
    if (checkInteger('to', to, from, this.#length) === from) return;
    const logic = value ? Logic.Or : Logic.AndNot;
    const first = from >>> 5;
    const last = (to - 1) >>> 5;
    const head = -1 << from;
    const tail = -1 >>> -to;
    if (first === last) return this.#combineWord(first, head & tail, logic);
    this.#combineWord(first, head, logic);
    // Every bit of these words is in the range, so a plain store has no neighbour to disturb.
    words.fill(value ? -1 : 0, first + 1, last);
    this.#combineWord(last, tail, logic);
  }

  #combine(other: BitSet, logic: Logic): this {
    const words = this.#openWords();
    const theirs = this.#operand(other);
    const whole = this.#wholeWords;
    if (this.#shared) for (let i = 0; i < whole; i++) this.#combineWord(i, theirs[i], logic);
    else kernelsFor(whole).bitsCombine(words, theirs, whole, logic);
    if (this.#tailMask !== 0) {
      const untouched = logic === Logic.And ? ~this.#tailMask : 0;
      this.#combineWord(whole, this.#tailOf(theirs) | untouched, logic);
    }
    return this;
  }

  #combineWord(i: number, operand: number, logic: Logic): void {
    const words = this.#words;
    const bits = logic === Logic.And ? ~operand : operand | 0;
    if (bits === 0) return;
    if (this.#shared) {
      if (logic === Logic.Or) Atomics.or(words, i, bits);
      else if (logic === Logic.Xor) Atomics.xor(words, i, bits);
      else Atomics.and(words, i, ~bits);
    } else if (logic === Logic.Or) words[i] |= bits;
    else if (logic === Logic.Xor) words[i] ^= bits;
    else words[i] &= ~bits;
  }
}
