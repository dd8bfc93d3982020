// The cells without the addon. native/sketches/bloom.cc takes the same steps, and gives the reasons.

import { type BloomCells, type BloomShape, LANE_CELLS, LANES } from '../../backend/bloom';
import type { TypedArray } from '../../backend/kernels';
import type { Key } from '../../backend/table';
import { HASH, hashKey, scramble } from '../../formats/key-hash';

/** Cells that JavaScript works on, through `Atomics`. */
export class JsBloomCells implements BloomCells {
  readonly #words: Int32Array;
  readonly #shape: BloomShape;
  /** The greatest value of a cell. */
  readonly #full: number;
  /** For each cell of the key in hand, its word and where in that it starts. */
  readonly #indexes: Int32Array;
  readonly #shifts: Int32Array;
  /** The word and the value of the cell that #lowest last chose, as it saw them. */
  #seen = 0;
  #count = 0;

  constructor(words: Int32Array, shape: BloomShape) {
    this.#words = words;
    this.#shape = shape;
    this.#full = (1 << shape.cellBits) - 1;
    this.#indexes = new Int32Array(shape.parts * LANES);
    this.#shifts = new Int32Array(shape.parts * LANES);
  }

  add(key: Key): boolean {
    this.#locate(key);
    const lowest = this.#lowest();
    if (lowest < 0) return false;
    this.#stepOthers(lowest, 1);
    this.#step(lowest, 1);
    return this.#count === 0;
  }

  has(key: Key): boolean {
    this.#locate(key);
    this.#lowest();
    return this.#count !== 0;
  }

  remove(key: Key): boolean {
    this.#locate(key);
    for (;;) {
      const lowest = this.#lowest();
      if (lowest < 0) return true;
      if (this.#count === 0) return false;
      if (this.#tryStep(lowest, this.#seen, -1)) {
        this.#stepOthers(lowest, -1);
        return true;
      }
    }
  }

  addIds(ids: TypedArray): number {
    let added = 0;
    for (let i = 0, { length } = ids; i < length; i++) added += Number(this.add(ids[i]));
    return added;
  }

  hasIds(ids: TypedArray, count: number, mask: Uint32Array): void {
    for (let i = 0; i < count; i++) mask[i >>> 5] |= Number(this.has(ids[i])) << i;
  }

  close(): void {
    // It holds nothing but memory.
  }

  #locate(key: Key): void {
    const { parts, blocks, cellBits } = this.#shape;
    const laneWords = (LANE_CELLS * cellBits) >> 5;
    hashKey(key);
    let older = HASH[0];
    let newer = HASH[1];
    for (let part = 0; part < parts; part++) {
      const block = part * blocks + ((newer >>> 0) % blocks);
      const low = (older + scramble(newer)) | 0;
      older = (newer + scramble(low)) | 0;
      newer = (low + scramble(older)) | 0;
      for (let lane = 0; lane < LANES; lane++) {
        const bit = (((lane < 4 ? low : older) >>> (8 * lane)) & (LANE_CELLS - 1)) * cellBits;
        this.#indexes[part * LANES + lane] = (block * LANES + lane) * laneWords + (bit >> 5);
        this.#shifts[part * LANES + lane] = bit & 31;
      }
    }
  }

  /** The first of the lowest cells, or -1 if all are full. */
  #lowest(): number {
    let lowest = -1;
    this.#count = this.#full;
    for (let cell = 0; cell < this.#indexes.length && this.#count > 0; cell++) {
      const word = Atomics.load(this.#words, this.#indexes[cell]);
      const count = (word >>> this.#shifts[cell]) & this.#full;
      if (count >= this.#count) continue;
      lowest = cell;
      this.#seen = word;
      this.#count = count;
    }
    return lowest;
  }

  #stepOthers(lowest: number, by: 1 | -1): void {
    for (let cell = 0; cell < this.#indexes.length; cell++) {
      if (cell !== lowest) this.#step(cell, by);
    }
  }

  #step(cell: number, by: 1 | -1): void {
    if (this.#full === 1) {
      Atomics.or(this.#words, this.#indexes[cell], 1 << this.#shifts[cell]);
      return;
    }
    for (;;) {
      const seen = Atomics.load(this.#words, this.#indexes[cell]);
      const count = (seen >>> this.#shifts[cell]) & this.#full;
      if (count === this.#full || count + by < 0 || this.#tryStep(cell, seen, by)) return;
    }
  }

  #tryStep(cell: number, seen: number, by: 1 | -1): boolean {
    const next = (seen + (by << this.#shifts[cell])) | 0;
    return Atomics.compareExchange(this.#words, this.#indexes[cell], seen, next) === seen;
  }
}
