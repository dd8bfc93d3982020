// The whole state of a CircuitBreaker is one 64-bit word, so each change is one compare-and-swap,
// and a death leaves nothing half done. Zero is a closed circuit with no failures.
//
//   63      62           44                                    0
//   | phase | round      | detail                              |
//
//   Closed  --- the last allowed failure --> Open      detail: the failures in a row
//   Open    --- its time has passed -------> Probing   detail: when it ends, on the monotonic clock
//   Probing --- the probe's outcome -------> either    detail: the prober's id
//
// The round moves on with every change of phase. A call counts only in the round that admitted it,
// so a slow one from before an outage neither closes the circuit nor opens it again.

import type { SharedStorage } from '../sharing/shared-storage';

/** What a breaker is doing. */
export const enum Phase {
  Closed = 0,
  Open = 1,
  Probing = 2,
}

/** The word, unpacked. */
export interface Reading {
  readonly bits: bigint;
  readonly phase: Phase;
  readonly round: number;
  readonly detail: number;
}

const DETAIL_BITS = 44;
const ROUNDS = 2 ** 18;

function unpack(bits: bigint): Reading {
  const head = Number(bits >> BigInt(DETAIL_BITS));
  const detail = Number(BigInt.asUintN(DETAIL_BITS, bits));
  return { bits, phase: Math.floor(head / ROUNDS), round: head % ROUNDS, detail };
}

/** One object's access to the word. */
export class BreakerWord {
  readonly #word: BigUint64Array;

  constructor(storage: SharedStorage) {
    this.#word = storage.view(BigUint64Array, 0, 1);
  }

  read(): Reading {
    return unpack(Atomics.load(this.#word, 0));
  }

  /** Starts a new round and returns it, unless the word has changed since `seen`. */
  enter(seen: Reading, phase: Phase, detail: number): Reading | undefined {
    return this.#swap(seen, phase, (seen.round + 1) % ROUNDS, detail);
  }

  /** Changes the detail within a round, unless the word has changed since `seen`. */
  amend(seen: Reading, detail: number): Reading | undefined {
    return this.#swap(seen, seen.phase, seen.round, detail);
  }

  #swap(seen: Reading, phase: number, round: number, detail: number): Reading | undefined {
    const bits = (BigInt(phase * ROUNDS + round) << BigInt(DETAIL_BITS)) | BigInt(detail);
    const found = Atomics.compareExchange(this.#word, 0, seen.bits, bits);
    return found === seen.bits ? unpack(bits) : undefined;
  }
}
