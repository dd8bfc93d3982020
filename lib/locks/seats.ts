// A seat is two words: its owner's id, and a mark that the owner's work is unfinished.
//
// One compare-and-swap takes a seat and says whose it is, so there is no instant at which a seat is
// taken by nobody in particular. The owner sets the mark before its guard exists, and clears it
// just before it leaves. Freeing a dead owner's seat leaves the mark alone, so the news outlasts
// any number of successors that die in their turn.
//
// Owners are read and written with Atomics, which are sequentially consistent. Only a seat's owner
// writes its mark, and the store that frees the seat publishes it, so marks are plain stores.

import type { Participants } from './protocol';

/** The owner of a free seat. */
export const NOBODY = 0;

/** The 32-bit words in a seat. */
export const SEAT_WORDS = 2;

/** A row of seats in shared memory, as one thread sees it. */
export class Seats {
  readonly #words: Int32Array;
  readonly #first: number;
  readonly #participantId: number;

  constructor(words: Int32Array, first: number, { participantId }: Participants) {
    this.#words = words;
    this.#first = first;
    this.#participantId = participantId;
  }

  owner(seat: number): number {
    return Atomics.load(this.#words, this.#at(seat));
  }

  isOwn(seat: number): boolean {
    return this.owner(seat) === this.#participantId;
  }

  /** Takes a seat if it is free. */
  take(seat: number): boolean {
    return (
      Atomics.compareExchange(this.#words, this.#at(seat), NOBODY, this.#participantId) === NOBODY
    );
  }

  leave(seat: number): void {
    Atomics.store(this.#words, this.#at(seat), NOBODY);
  }

  /** Frees a seat if `dead` still has it. Of those who try, one succeeds. */
  evict(seat: number, dead: number): boolean {
    return Atomics.compareExchange(this.#words, this.#at(seat), dead, NOBODY) === dead;
  }

  isMarked(seat: number): boolean {
    return this.#words[this.#at(seat) + 1] !== 0;
  }

  mark(seat: number, unfinished: boolean): void {
    this.#words[this.#at(seat) + 1] = unfinished ? 1 : 0;
  }

  #at(seat: number): number {
    return this.#first + seat * SEAT_WORDS;
  }
}
