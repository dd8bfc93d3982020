// The payload of a HyperLogLog: 64-bit cells, each a number of eleven digits in base 52. Register
// `i` is digit `i % 11`, from the lowest, of cell `i / 11`.
//
// Six-bit fields would either straddle cells, which no one store could then change, or waste a
// sixteenth of the room. Digits do neither. A register rises by one compare-and-swap, so there is
// no lock, and nothing to repair after a death. native/sketches/hyper_log_log.h must agree.

import type { Key } from '../backend/table';
import { HASH, hashKey } from '../formats/key-hash';

const MAX_RANK = 51;
const RADIX = MAX_RANK + 1;
const BIG_RADIX = BigInt(RADIX);
const REGISTERS_PER_CELL = 11;

/** What a register's value is multiplied by, at each place in a cell. */
const PLACE_VALUES = BigUint64Array.from(
  { length: REGISTERS_PER_CELL },
  (_, place) => BIG_RADIX ** BigInt(place),
);

/** This many digits fit a small integer. */
const DIGITS_PER_GROUP = 5;

/** How many cells hold `2 ** precision` registers. */
export function cellCount(precision: number): number {
  return Math.ceil(2 ** precision / REGISTERS_PER_CELL);
}

/** The most that a register can hold: one more than the bits of the hash that decide it. */
export function maxRank(precision: number): number {
  return Math.min(MAX_RANK, 65 - precision);
}

function trailingZeros(word: number): number {
  return word === 0 ? 32 : 31 - Math.clz32(word & -word);
}

/** The registers of a HyperLogLog, which other threads may raise at any time. */
export class Registers {
  readonly #cells: BigUint64Array;
  readonly #precision: number;

  constructor(cells: BigUint64Array, precision: number) {
    this.#cells = cells;
    this.#precision = precision;
  }

  /** The low bits of the hash choose a register, and the zeros above them give the rank. */
  add(key: Key): boolean {
    hashKey(key);
    const precision = this.#precision;
    const rest = HASH[0] >>> precision;
    const zeros = rest === 0 ? 32 - precision + trailingZeros(HASH[1]) : trailingZeros(rest);
    return this.#raise(HASH[0] & ((1 << precision) - 1), Math.min(zeros + 1, maxRank(precision)));
  }

  /** Raises each register to at least its element of `ranks`. */
  raiseAll(ranks: Uint8Array): void {
    const present = this.read();
    for (let i = 0; i < ranks.length; i++) if (ranks[i] > present[i]) this.#raise(i, ranks[i]);
  }

  /** A copy, one register to a byte. Each cell is read atomically. */
  read(): Uint8Array {
    const cells = this.#cells;
    const ranks = new Uint8Array(cells.length * REGISTERS_PER_CELL);
    const groupValue = PLACE_VALUES[DIGITS_PER_GROUP];
    for (let i = 0, at = 0; i < cells.length; i++) {
      let cell = Atomics.load(cells, i);
      let group = 0;
      for (let place = 0; place < REGISTERS_PER_CELL; place++) {
        if (place % DIGITS_PER_GROUP === 0) {
          group = Number(cell % groupValue) | 0;
          cell /= groupValue;
        }
        ranks[at++] = group % RADIX;
        group = (group / RADIX) | 0;
      }
    }
    return ranks.subarray(0, 2 ** this.#precision);
  }

  #raise(index: number, rank: number): boolean {
    const at = (index / REGISTERS_PER_CELL) | 0;
    const place = PLACE_VALUES[index % REGISTERS_PER_CELL];
    for (;;) {
      const before = Atomics.load(this.#cells, at);
      const rise = rank - Number((before / place) % BIG_RADIX);
      if (rise <= 0) return false;
      const after = before + BigInt(rise) * place;
      if (Atomics.compareExchange(this.#cells, at, before, after) === before) return true;
    }
  }
}
