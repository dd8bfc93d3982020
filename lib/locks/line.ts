// Who waits for a lock, and who must let whom go first. The line gives no exclusion, so nothing that
// is half written here can do worse than change the order.
//
//   line    | a place for each participant and side ...
//   place   | owner | ticket | due | seen |
//
// A thread whose attempt fails takes its place and draws a ticket. Others may still pass it, which
// keeps a busy lock fast, until the fence reaches `due`. From then on all with a later ticket, or
// none, stand back. Readers stand back for an earlier writer at once. Nobody stands back for a later
// ticket, so the line has no cycle.
//
// Nothing is handed over. A waiter writes the time to `seen` at each attempt, and so at each tick,
// and counts only while that is recent. One that comes back from a pause still has its ticket.

import { MAX_PARTICIPANTS } from '../backend/segment';
import { TICK_MS } from '../backend/signal';
import { now } from '../sync/alarms';
import { Fence } from './fence';
import { LivenessCheck } from './liveness-check';
import { type Access, LINE_WORD, type Participants } from './protocol';
import { NOBODY } from './seats';

/** How many guards may be given out before a waiter is due. */
export const MAX_PASSES = 256;

/** A waiter that fails again after this long is due at once: the holders are slow. */
const PATIENCE_MS = 1;

/** A waiter that has made no attempt for this long is paused, or its event loop is blocked. */
const SILENCE_MS = 2 * TICK_MS;

/** `| tickets: 31 | occupied: 1 |`. Each attempt moves it, so the bit is not cleared unawares. */
const STATE = LINE_WORD;
const OCCUPIED = 1;
const ONE_TICKET = 2;
/** One more than the highest place that has ever been used. */
const REACH = LINE_WORD + 1;

const OWNER = 0;
const TICKET = 1;
const DUE = 2;
const SEEN = 3;
const PLACE_WORDS = 4;

/** The room for the places of a lock with that many sides. It ends the payload. */
export const lineBytes = (sides: number): number => 4 * PLACE_WORDS * MAX_PARTICIPANTS * sides;

/** The counts wrap, so they are compared by their difference. */
const isBefore = (a: number, b: number): boolean => ((a - b) | 0) < 0;

/** One side of a lock's line, as one thread sees it. The thread's waits there share one place. */
export class Line {
  readonly #words: Int32Array;
  readonly #fence: Fence;
  readonly #now: () => number;
  readonly #participantId: number;
  readonly #liveness: LivenessCheck;
  readonly #reads: boolean;
  readonly #sides: number;
  readonly #first: number;
  readonly #place: number;
  readonly #at: number;
  #since = 0;

  /** `words` is the whole payload. Of two sides, the readers have the odd places. */
  constructor(
    words: Int32Array,
    participants: Participants,
    sides: number,
    access: Access,
    clock = now,
  ) {
    this.#words = words;
    this.#fence = new Fence(words);
    this.#now = clock;
    this.#participantId = participants.participantId;
    this.#liveness = new LivenessCheck(participants);
    this.#reads = access === 'shared';
    this.#sides = sides;
    this.#first = words.length - lineBytes(sides) / 4;
    this.#place = participants.slot * sides + Number(this.#reads);
    this.#at = this.#start(this.#place);
  }

  /** Whether anybody may be waiting. A plain load: one who has only just come may be passed once. */
  get isOccupied(): boolean {
    return (this.#words[STATE] & OCCUPIED) !== 0;
  }

  get hasPlace(): boolean {
    return this.#words[this.#at + OWNER] === this.#participantId;
  }

  /** Takes this thread's place, or shows that it is still there. */
  stand(): void {
    const words = this.#words;
    const at = this.#at;
    const time = this.#now();
    Atomics.store(words, at + SEEN, time | 0);
    if (!this.hasPlace) {
      this.#since = time;
      for (let reach; (reach = Atomics.load(words, REACH)) <= this.#place;) {
        Atomics.compareExchange(words, REACH, reach, this.#place + 1);
      }
      Atomics.store(words, at + TICKET, Atomics.add(words, STATE, ONE_TICKET));
      Atomics.store(words, at + DUE, this.#passes() + MAX_PASSES);
      Atomics.store(words, at + OWNER, this.#participantId);
    } else if (time - this.#since >= PATIENCE_MS) {
      Atomics.store(words, at + DUE, this.#passes());
    }
    Atomics.add(words, STATE, ONE_TICKET);
    Atomics.or(words, STATE, OCCUPIED);
  }

  leave(): void {
    Atomics.store(this.#words, this.#at + OWNER, NOBODY);
  }

  /**
   * Whether another waiter must go first. `overdue` insists on a look for dead ones. `alone` says
   * that this thread's waits on the other side, if it has any, cannot go first; it then has the
   * earlier of its tickets, since those between may be standing back for it.
   */
  mustYield(overdue: boolean, alone: boolean): boolean {
    const words = this.#words;
    const state = Atomics.load(words, STATE);
    const time = this.#now();
    const passes = this.#passes();
    let ticket = this.hasPlace ? words[this.#at + TICKET] : state + ONE_TICKET;
    const other = this.#start(this.#place ^ 1);
    if (this.#sides === 2 && alone && words[other + OWNER] === this.#participantId) {
      const earlier = isBefore(words[other + TICKET], ticket);
      if (earlier && this.#isAwake(other, time)) ticket = words[other + TICKET];
    }
    let empty = true;
    let checking: boolean | undefined;
    const reach = Math.min(Atomics.load(words, REACH), (words.length - this.#first) / PLACE_WORDS);
    for (let place = 0; place < reach; place++) {
      const at = this.#start(place);
      const owner = Atomics.load(words, at + OWNER);
      if (owner === NOBODY) continue;
      const own = owner === this.#participantId;
      if (!(own && !alone) && !this.#isAwake(at, time)) continue;
      empty = false;
      if ((own && alone) || !isBefore(Atomics.load(words, at + TICKET), ticket)) continue;
      if (this.#reads ? place % 2 === 1 : isBefore(passes, Atomics.load(words, at + DUE))) continue;
      checking ??= this.#liveness.begin(overdue);
      if (!checking || !this.#liveness.isDead(owner)) return true;
      Atomics.compareExchange(words, at + OWNER, owner, NOBODY);
    }
    if (empty) Atomics.compareExchange(words, STATE, state, state & ~OCCUPIED);
    return false;
  }

  /** A time far ahead is from another clock, and proves as little as an old one. */
  #isAwake(at: number, time: number): boolean {
    return Math.abs((time - Atomics.load(this.#words, at + SEEN)) | 0) < SILENCE_MS;
  }

  /** The low half of the fence, which counts the guards given out. */
  #passes(): number {
    return this.#fence.last | 0;
  }

  #start(place: number): number {
    return this.#first + place * PLACE_WORDS;
  }
}
