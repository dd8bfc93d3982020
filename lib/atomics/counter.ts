// The total is the base plus all stripes, each on cache lines of its own:
//
//   | base: int64 | stripe 0: float64 | stripe 1 | ... | stripe 63 |
//
// Stripe n is written only by the thread in participant slot n, so an add is a plain load and
// store. An aligned 8-byte store is never torn on the 64-bit processors that Node runs on. When a
// thread dies its stripe stays, and the slot's next owner goes on from there.
//
// The base is changed by compare-and-swap. It takes the adds that no stripe can, and `drain`
// subtracts from it instead of clearing stripes, which would race with their owners. Every
// operation commits with one store, so a death leaves nothing to repair.

import { PADDING_BYTES } from '../backend/segment';
import { checkInteger } from '../checks/arguments';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import type { SharedStorage } from '../sharing/shared-storage';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SharedStructure,
  SUMMARY,
} from '../sharing/shared-structure';

const STRIPES = 64;
const STRIDE = PADDING_BYTES / Float64Array.BYTES_PER_ELEMENT;
const MAX_SAFE = Number.MAX_SAFE_INTEGER;

/** The stripe of a closed counter, or of a slot past the last stripe: no sum with it is in range. */
const NO_STRIPE = Float64Array.of(NaN);

const KIND: Kind = {
  name: 'Counter',
  version: 1,
  options: [],
  configure: () => ({ layout: {} }),
  payloadBytes: () => (1 + STRIPES) * PADDING_BYTES,
};

/**
 * An integer that many threads and processes add to without slowing each other down.
 *
 * @example
 * ```js
 * import { Counter } from 'shmkit';
 *
 * const requests = new Counter();
 * requests.add();
 * requests.add(2);
 * console.log(requests.value); // => 3
 * ```
 */
export class Counter extends SharedStructure {
  readonly #storage: SharedStorage;
  readonly #base: BigInt64Array;
  readonly #stripes: Float64Array;
  #ownStripe: Float64Array;

  /** Creates a counter at 0, or attaches to the one of that name. */
  constructor(options?: SharedOptions) {
    const storage = join(KIND, options);
    super(storage);
    this.#storage = storage;
    this.#base = storage.view(BigInt64Array, 0, 1);
    this.#stripes = storage.view(Float64Array, PADDING_BYTES, STRIPES * STRIDE);
    const { slot } = storage.segment;
    this.#ownStripe = slot < STRIPES ? this.#stripes.subarray(slot * STRIDE) : NO_STRIPE;
    storage.onClose(() => (this.#ownStripe = NO_STRIPE));
  }

  /** Attaches to the counter of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): Counter {
    return new this(byName(name, options));
  }

  /** Attaches to the counter that a handle came from. */
  static from(handle: Handle, options?: FromOptions): Counter {
    return new this(byHandle(handle, options));
  }

  /** Adds a safe integer, which may be negative. */
  add(n = 1): void {
    if (Number.isSafeInteger(n)) {
      const stripe = this.#ownStripe;
      const sum = stripe[0] + n;
      if (Math.abs(sum) <= MAX_SAFE) {
        stripe[0] = sum;
        return;
      }
    }
    this.#addToBase(n);
  }

  /** The total. A `RangeError` if it is not a safe integer: read {@link Counter.bigValue} then. */
  get value(): number {
    return this.#toNumber(this.bigValue);
  }

  /** The total, however large. It includes every add that had returned when the read began. */
  get bigValue(): bigint {
    return this.#loadBase() + this.#sumStripes();
  }

  /** Returns the total and resets it. A concurrent add is in this total or in the next. */
  drain(): number {
    for (;;) {
      const base = this.#loadBase();
      const stripes = this.#sumStripes();
      const total = this.#toNumber(base + stripes);
      if (Atomics.compareExchange(this.#base, 0, base, -stripes) === base) return total;
    }
  }

  /** @internal */
  [SUMMARY](): object {
    const total = this.bigValue;
    return { value: Number.isSafeInteger(Number(total)) ? Number(total) : total };
  }

  /** Call before summing: stripes older than the drain that wrote the base would sum too low. */
  #loadBase(): bigint {
    this.#storage.assertOpen();
    return Atomics.load(this.#base, 0);
  }

  #sumStripes(): bigint {
    const stripes = this.#stripes;
    let sum = 0n;
    for (let i = 0; i < stripes.length; i += STRIDE) {
      const count = stripes[i];
      if (count !== 0) sum += BigInt(count);
    }
    return sum;
  }

  #addToBase(n: number): void {
    const amount = BigInt(checkInteger('n', n, -MAX_SAFE, MAX_SAFE));
    for (;;) {
      const base = this.#loadBase();
      const sum = base + amount;
      if (BigInt.asIntN(64, sum) !== sum) {
        throw new RangeError(`adding ${n} would take ${this.#storage.label} past 64 bits`);
      }
      if (Atomics.compareExchange(this.#base, 0, base, sum) === base) return;
    }
  }

  #toNumber(total: bigint): number {
    const value = Number(total);
    if (Number.isSafeInteger(value)) return value;
    throw new RangeError(
      `${this.#storage.label} is at ${total}, which is not a safe integer; read bigValue instead`,
    );
  }
}
