import type { Signal } from '../sync/signal';
import { lineBytes } from './line';
import { LivenessCheck } from './liveness-check';
import { type Access, FIRST_WORD, type Participants, type Protocol, SEATS_WORD } from './protocol';
import { NOBODY, SEAT_WORDS, Seats } from './seats';

/** 1 if a free seat may be marked. Only a hint: a timed check finds such a seat too. */
const ORPHANS = FIRST_WORD;

/** The payload of a lock with that many permits. */
export const permitsBytes = (count: number): number =>
  4 * (SEATS_WORD + count * SEAT_WORDS) + lineBytes(1);

/** A seat for each permit. A mutex has one. The receipt is the seat's number. */
export class Permits implements Protocol {
  readonly signal: Signal;
  readonly access: Access;

  readonly #words: Int32Array;
  readonly #count: number;
  readonly #participants: Participants;
  readonly #seats: Seats;
  readonly #liveness: LivenessCheck;
  /** Where to look first: the seat that this object used last, or the one after. */
  #likely = 0;
  #recovered = false;

  constructor(words: Int32Array, count: number, participants: Participants, signal: Signal) {
    this.signal = signal;
    this.access = count === 1 ? 'exclusive' : 'counted';
    this.#words = words;
    this.#count = count;
    this.#participants = participants;
    this.#seats = new Seats(words, SEATS_WORD, participants);
    this.#liveness = new LivenessCheck(participants, count);
  }

  /** How many permits nobody holds, once those of the dead are freed. */
  available(): number {
    this.#liveness.begin(true);
    this.#freeTheDead();
    let free = 0;
    for (let seat = 0; seat < this.#count; seat++) if (this.#seats.owner(seat) === NOBODY) free++;
    return free;
  }

  take(overdue: boolean): number | undefined {
    if (this.#count === 1) {
      const seat = this.#takeFree();
      if (seat !== undefined || !this.#liveness.begin(overdue)) return seat;
      this.#freeTheDead();
    } else if (this.#liveness.begin(overdue || Atomics.load(this.#words, ORPHANS) !== 0)) {
      // With permits to spare, a search only after a failure might never report a death.
      this.#freeTheDead();
    }
    return this.#takeFree();
  }

  give(seat: number, finished: boolean): void {
    if (finished) this.#seats.mark(seat, false);
    this.#seats.leave(seat);
    if (!finished) Atomics.store(this.#words, ORPHANS, 1);
    this.#likely = seat;
    this.signal.notify();
  }

  recovered(): boolean {
    return this.#recovered;
  }

  ownObstacle(): string | undefined {
    for (let seat = 0; seat < this.#count; seat++) if (!this.#seats.isOwn(seat)) return undefined;
    return this.#count === 1 ? 'it' : `all ${this.#count} of its permits`;
  }

  keepOnly(receipts: number[]): void {
    const kept = new Set(receipts);
    for (let seat = 0; seat < this.#count; seat++) {
      if (this.#seats.isOwn(seat) && !kept.has(seat)) this.give(seat, false);
    }
    this.signal.notify();
  }

  #takeFree(): number | undefined {
    const seats = this.#seats;
    for (let left = this.#count, seat = this.#likely; left > 0; left--) {
      const next = seat + 1 === this.#count ? 0 : seat + 1;
      // Looking first spares the holder's cache line a write from each failed try.
      if (seats.owner(seat) === NOBODY && seats.take(seat)) {
        this.#recovered = seats.isMarked(seat);
        seats.mark(seat, true);
        this.#likely = next;
        return seat;
      }
      seat = next;
    }
    return undefined;
  }

  /** Also aims the next `take` at a free seat with unfinished work, if there is one. */
  #freeTheDead(): void {
    const seats = this.#seats;
    Atomics.store(this.#words, ORPHANS, 0);
    for (let seat = 0; seat < this.#count; seat++) {
      const owner = seats.owner(seat);
      if (this.#liveness.isDead(owner) && seats.evict(seat, owner)) {
        this.#participants.countRecovery();
        this.signal.notify();
      }
      if (seats.isMarked(seat) && seats.owner(seat) === NOBODY) {
        this.#likely = seat;
        Atomics.store(this.#words, ORPHANS, 1);
      }
    }
  }
}
