// One seat for the writer, and one for each participant as a reader.
//
// A reader takes its seat and then looks at the writer's; a writer takes its seat and then looks at
// the readers'. All of that is sequentially consistent, so at least one sees the other. Whoever
// does steps back. Waiting writers keep readers out by their places in the line, not by the seat.
//
// A dead reader's seat belongs to the next thread in its slot, so the news of it is kept apart, as
// two counts: of shares that were lost, and of those that a finished guard has reported.

import { MAX_PARTICIPANTS, PADDING_BYTES } from '../backend/segment';
import type { Signal } from '../sync/signal';
import { lineBytes } from './line';
import { LivenessCheck } from './liveness-check';
import { FIRST_WORD, type Participants, type Protocol, SEATS_WORD } from './protocol';
import { NOBODY, SEAT_WORDS, Seats } from './seats';

const LOST = FIRST_WORD;
const REPORTED = FIRST_WORD + 1;
/** One more than the highest slot that has ever been used, so that nobody looks further. */
const REACH = FIRST_WORD + 2;

const WRITER = 0;
const READERS_WORD = SEATS_WORD + PADDING_BYTES / 4;

/** The payload of a read-write lock. */
export const READ_WRITE_BYTES = 4 * (READERS_WORD + MAX_PARTICIPANTS * SEAT_WORDS) + lineBytes(2);

/** What one thread has of a read-write lock. All its objects for that lock share this. */
export class ThreadState {
  /** Read guards, which have one seat between them. */
  shares = 0;
  writing = false;
}

/** Both sides of a read-write lock. A receipt is the count of lost shares when it was taken. */
export class ReadWrite {
  readonly read: Protocol;
  readonly write: Protocol;
  readonly #words: Int32Array;
  readonly #participants: Participants;
  readonly #writer: Seats;
  readonly #readers: Seats;
  readonly #liveness: LivenessCheck;
  readonly #own: ThreadState;
  #recovered = false;

  // Each side has its own signal, or a reader could stand in line before the writer that bars it.
  constructor(
    words: Int32Array,
    participants: Participants,
    own: ThreadState,
    toRead: Signal,
    toWrite: Signal,
  ) {
    this.#words = words;
    this.#own = own;
    this.#participants = participants;
    this.#writer = new Seats(words, SEATS_WORD, participants);
    this.#readers = new Seats(words, READERS_WORD, participants);
    this.#liveness = new LivenessCheck(participants);
    for (let reach; (reach = this.#reach()) <= participants.slot;) {
      Atomics.compareExchange(words, REACH, reach, participants.slot + 1);
    }
    const recovered = () => this.#recovered;
    this.read = {
      signal: toRead,
      access: 'shared',
      recovered,
      take: (overdue) => this.#takeRead(overdue),
      give: (receipt, finished) => this.#giveRead(receipt, finished),
      ownObstacle: () => this.#ownWrite(),
      isAwaited: () => own.shares > 0,
      keepOnly: ({ length }) => {
        own.shares = length;
        if (length === 0 && this.#readers.isOwn(participants.slot))
          this.#readers.leave(participants.slot);
        this.#notifyAll();
      },
    };
    this.write = {
      signal: toWrite,
      access: 'exclusive',
      recovered,
      take: (overdue) => this.#takeWrite(overdue),
      give: (receipt, finished) => this.#giveWrite(receipt, finished),
      ownObstacle: () => (this.#own.shares > 0 ? 'it for reading' : this.#ownWrite()),
      keepOnly: ({ length }) => {
        own.writing = length > 0;
        if (length === 0 && this.#writer.isOwn(WRITER)) this.#writer.leave(WRITER);
        this.#notifyAll();
      },
    };
  }

  /** Who has the lock, once the dead are removed. */
  holders(): { readers: number; writing: boolean } {
    this.#liveness.begin(true);
    this.#freeTheDead();
    const readers = this.#countReaders();
    const writer = this.#writer;
    const writing = readers === 0 && writer.owner(WRITER) !== NOBODY && writer.isMarked(WRITER);
    return { readers, writing };
  }

  #takeRead(overdue: boolean): number | undefined {
    if (this.#liveness.begin(overdue)) this.#freeTheDead();
    if (this.#own.writing) return undefined;
    // While this thread has a share, a writer in the seat is about to step back.
    if (this.#own.shares === 0) {
      if (this.#writer.owner(WRITER) !== NOBODY) return undefined;
      const { slot } = this.#participants;
      // Whoever else is in this seat had the slot before, and so is dead.
      while (!this.#readers.take(slot)) this.#evictReader(slot, this.#readers.owner(slot));
      if (this.#writer.owner(WRITER) !== NOBODY) {
        this.#leaveAsReader();
        return undefined;
      }
    }
    this.#own.shares++;
    return this.#receipt();
  }

  #giveRead(receipt: number, finished: boolean): void {
    if (finished) this.#report(receipt);
    else Atomics.add(this.#words, LOST, 1);
    if (--this.#own.shares === 0) this.#leaveAsReader();
  }

  #leaveAsReader(): void {
    this.#readers.leave(this.#participants.slot);
    this.write.signal.notify();
  }

  #takeWrite(overdue: boolean): number | undefined {
    if (this.#own.writing) return undefined;
    if (!this.#enterAsWriter()) {
      if (!this.#liveness.begin(overdue)) return undefined;
      this.#freeTheDead();
      if (!this.#enterAsWriter()) return undefined;
    }
    const receipt = this.#receipt();
    this.#writer.mark(WRITER, true);
    this.#own.writing = true;
    return receipt;
  }

  #enterAsWriter(): boolean {
    const writer = this.#writer;
    // Looking first spares readers from being turned away for nothing.
    if (writer.owner(WRITER) !== NOBODY || this.#countReaders() > 0) return false;
    if (!writer.take(WRITER)) return false;
    if (this.#countReaders() === 0) return true;
    writer.leave(WRITER);
    this.#notifyAll();
    return false;
  }

  #giveWrite(receipt: number, finished: boolean): void {
    if (finished) {
      this.#report(receipt);
      this.#writer.mark(WRITER, false);
    }
    this.#own.writing = false;
    this.#writer.leave(WRITER);
    this.#notifyAll();
  }

  #ownWrite(): string | undefined {
    return this.#own.writing ? 'it for writing' : undefined;
  }

  /** Only a writer can mend what a dead writer left, so readers see its mark and leave it. */
  #receipt(): number {
    const reported = Atomics.load(this.#words, REPORTED);
    const lost = Atomics.load(this.#words, LOST);
    this.#recovered = lost !== reported || this.#writer.isMarked(WRITER);
    return lost;
  }

  #report(lost: number): void {
    // The counts wrap, so they are compared by their difference.
    for (let seen; ((lost - (seen = Atomics.load(this.#words, REPORTED))) | 0) > 0;) {
      Atomics.compareExchange(this.#words, REPORTED, seen, lost);
    }
  }

  #freeTheDead(): void {
    const writer = this.#writer.owner(WRITER);
    if (this.#liveness.isDead(writer) && this.#writer.evict(WRITER, writer)) {
      this.#participants.countRecovery();
      this.#notifyAll();
    }
    for (let slot = this.#reach() - 1; slot >= 0; slot--) {
      const reader = this.#readers.owner(slot);
      if (this.#liveness.isDead(reader)) this.#evictReader(slot, reader);
    }
  }

  #evictReader(slot: number, dead: number): void {
    if (dead === NOBODY) return;
    // Counted first: a death between the two steps then repeats the news, and cannot lose it.
    Atomics.add(this.#words, LOST, 1);
    if (!this.#readers.evict(slot, dead)) return;
    this.#participants.countRecovery();
    this.write.signal.notify();
  }

  #countReaders(): number {
    let readers = 0;
    for (let slot = this.#reach() - 1; slot >= 0; slot--) {
      if (this.#readers.owner(slot) !== NOBODY) readers++;
    }
    return readers;
  }

  #reach(): number {
    return Math.min(Atomics.load(this.#words, REACH), MAX_PARTICIPANTS);
  }

  #notifyAll(): void {
    this.write.signal.notify();
    this.read.signal.notify();
  }
}
