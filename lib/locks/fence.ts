/** Which half of a 64-bit integer is the low one on this machine. */
const LOW = new Int32Array(BigInt64Array.of(1n).buffer).indexOf(1);
const HIGH = 1 - LOW;
const HALF = 2 ** 32;

/** A lock's latest fencing token, which starts its payload. */
export class Fence {
  readonly #whole: BigInt64Array;
  readonly #halves: Int32Array;

  constructor({ buffer, byteOffset }: Int32Array) {
    this.#whole = new BigInt64Array(buffer, byteOffset, 1);
    this.#halves = new Int32Array(buffer, byteOffset, 2);
    // Starting from the time in microseconds, a lock that is made anew carries on above the old one.
    Atomics.compareExchange(this.#whole, 0, 0n, BigInt(Date.now()) * 1000n);
  }

  get last(): number {
    return Number(Atomics.load(this.#whole, 0));
  }

  /** Call it inside the lock, so that tokens are in the order in which it was held. */
  draw(exclusive: boolean): number {
    const halves = this.#halves;
    const high = halves[HIGH];
    const low = halves[LOW];
    // A bigint is slow, so it is kept for a carry and for a lost race.
    if (low !== -1) {
      const next = (low + 1) | 0;
      // A sole holder has no rival, and its release publishes the store.
      if (exclusive) halves[LOW] = next;
      const drawn = exclusive || Atomics.compareExchange(halves, LOW, low, next) === low;
      if (drawn && halves[HIGH] === high) return high * HALF + (next >>> 0);
    }
    return Number(Atomics.add(this.#whole, 0, 1n)) + 1;
  }
}
