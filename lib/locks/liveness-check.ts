import { now } from '../sync/alarms';
import type { Participants } from './protocol';
import { NOBODY } from './seats';

/** Milliseconds from one check to the next, for each holder that it had to ask about. */
const PAUSE_PER_HOLDER = 0.5;
const LONGEST_PAUSE = 25;

/** Looking at this many seats costs about as much as asking about one holder. */
const SEATS_PER_HOLDER = 256;

/**
 * Rations the search for dead holders. Asking whether one is alive takes a system call, and a
 * caller may try a lock millions of times a second.
 */
export class LivenessCheck {
  readonly #participants: Participants;
  readonly #answers = new Map<number, boolean>();
  readonly #seatsCost: number;
  #last = -Infinity;

  constructor(participants: Participants, seats = 1) {
    this.#seatsCost = Math.ceil(seats / SEATS_PER_HOLDER);
    this.#participants = participants;
  }

  /** Starts a check, if it is time for one or it is `urgent`. */
  begin(urgent: boolean): boolean {
    const time = now();
    const cost = Math.max(this.#answers.size, this.#seatsCost);
    const pause = Math.min(PAUSE_PER_HOLDER * cost, LONGEST_PAUSE);
    if (time - this.#last < pause && !urgent) return false;
    this.#last = time;
    this.#answers.clear();
    return true;
  }

  /** Whether a seat's owner is proven dead. Each is asked about once in a check. */
  isDead(owner: number): boolean {
    if (owner === NOBODY || owner === this.#participants.participantId) return false;
    let alive = this.#answers.get(owner);
    if (alive === undefined) this.#answers.set(owner, (alive = this.#participants.isAlive(owner)));
    return !alive;
  }
}
