import { ShmkitError } from '../backend/errors';
import type { Membership } from '../core/membership';
import { OwnerWord } from '../core/owner-word';
import { now } from '../waiting/alarms';

const SPINS = 200;
const NAP_MS = 0.1;

/** Nobody notifies it: waiting on it is a way to sleep. */
const PILLOW = new Int32Array(new SharedArrayBuffer(4));

/** A lock for a few microseconds of work that runs no user code, and needs no repair if cut short. */
export class BoardLock {
  readonly #member: Membership;
  readonly #owner: OwnerWord;
  readonly #word: Int32Array;

  constructor(member: Membership, byteOffset: number) {
    this.#member = member;
    this.#owner = new OwnerWord(member, byteOffset);
    this.#word = member.view(Int32Array, byteOffset, 1);
  }

  /** Waits for `patience` ms at most, and never longer than the structure's `lockTimeout`. */
  run<T>(section: () => T, patience = Infinity): T {
    if (!this.#owner.tryTake()) this.#contend(patience);
    try {
      return section();
    } finally {
      this.#owner.release();
    }
  }

  #contend(patience: number): void {
    const { label, terms } = this.#member;
    const timeout = Math.min(terms.lockTimeout, patience);
    const deadline = now() + timeout;
    do {
      let spins = SPINS;
      while (spins > 0 && Atomics.load(this.#word, 0) !== 0) spins--;
      if (spins === 0) Atomics.wait(PILLOW, 0, 0, NAP_MS);
      if (this.#owner.tryTake()) return;
    } while (now() < deadline);
    throw new ShmkitError(
      'ERR_SHMKIT_TIMEOUT',
      `waited ${timeout} ms for a lock of ${label}, whose holder is alive but may be ` +
        'paused. Try again, or raise lockTimeout.',
    );
  }
}
