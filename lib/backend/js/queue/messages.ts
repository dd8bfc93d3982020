// The messages of a queue, each on one of four lists. Every method needs the queue's lock, and
// each change is one transaction.
//
//   offer -> Fresh ----> poll, or lease -> Leased -> ack
//            Returned -^                     | nack, or the holder's death
//               ^----------------------------+-> Dead, once it has had its attempts
import { LeaseField, Offer, type QueueShape, type QueueStats } from '../../queue';
import type { Payload } from '../../table';
import type { Memory } from '../memory/memory';
import { now } from '../../clock';
import { Journal } from '../sync/journal';
import type { Repairable } from '../sync/lock';
import type { Value } from '../table/encoding';
import { Cells, cellsFor } from './cells';
import { Ends, Header, JOURNAL, linksOf, List, STATE, State } from './layout';

const MOST_ATTEMPTS = 2 ** 32 - 1;

/** What a queue's lock guards. */
export class Messages implements Repairable {
  readonly lastTag = new Uint8Array(1);
  readonly lastLease = new Uint32Array(2);
  private readonly words: Int32Array;
  private readonly floats: Float64Array;
  private readonly journal: Journal;
  private readonly cells: Cells;

  constructor(
    memory: Memory,
    private readonly shape: QueueShape,
  ) {
    this.words = memory.words;
    this.floats = memory.floats;
    this.journal = new Journal(memory.words, JOURNAL);
    this.cells = new Cells(memory, this.journal, shape.cells);
  }

  repair(): void {
    this.journal.rollBack();
  }

  get depth(): number {
    return this.length(List.Fresh) + this.length(List.Returned);
  }

  get leased(): number {
    return this.length(List.Leased);
  }

  /** Whether nothing more can arrive or come back. */
  get isFinal(): boolean {
    return this.words[STATE + State.Ended] !== 0 && this.leased === 0;
  }

  end(): void {
    this.words[STATE + State.Ended] = 1;
  }

  offer(value: Value): Offer {
    const { shape, cells } = this;
    if (this.words[STATE + State.Ended] !== 0) return Offer.Ended;
    if (cellsFor(value.length) > shape.cells - cells.used) return Offer.Full;
    const held = this.depth + this.leased + this.length(List.Dead);
    if (shape.max !== 0 && held >= shape.max) return Offer.Full;
    const message = cells.store(value);
    this.words[message + Header.Attempts] = 0;
    this.floats[(message + Header.OfferedAt) >> 1] = now();
    this.append(List.Fresh, message);
    this.journal.commit();
    return Offer.Accepted;
  }

  poll(): Payload | undefined | null {
    if (this.depth === 0) return this.isFinal ? null : undefined;
    return this.takeFirst(this.front());
  }

  pollDead(): Payload | undefined {
    return this.length(List.Dead) === 0 ? undefined : this.takeFirst(List.Dead);
  }

  lease(holder: number): Payload | undefined | null {
    if (this.depth === 0) return this.isFinal ? null : undefined;
    const { journal } = this;
    const list = this.front();
    const message = this.first(list);
    const payload = this.read(message);
    const attempts = Math.min(this.attempts(message) + 1, MOST_ATTEMPTS);
    this.unlink(list, message);
    this.append(List.Leased, message);
    journal.set(message + Header.Attempts, attempts | 0);
    journal.set(message + Header.Holder, holder);
    journal.commit();
    this.lastLease[LeaseField.Id] = message;
    this.lastLease[LeaseField.Attempts] = attempts;
    return payload;
  }

  ack(message: number): void {
    this.remove(List.Leased, message);
  }

  nack(message: number): void {
    const { maxAttempts } = this.shape;
    const spent = maxAttempts !== 0 && this.attempts(message) >= maxAttempts;
    this.unlink(List.Leased, message);
    this.append(spent ? List.Dead : List.Returned, message);
    this.journal.commit();
  }

  /**
   * Nacks, oldest first, the leases of holders that are gone, and returns whether there were any.
   * It asks once about each holder.
   */
  reclaim(isGone: (holder: number) => boolean): boolean {
    const before = this.leased;
    const verdicts = new Map<number, boolean>();
    for (let message = this.first(List.Leased), next; message !== 0; message = next) {
      next = this.words[this.nextOf(message)];
      const holder = this.words[message + Header.Holder];
      if (!verdicts.has(holder)) verdicts.set(holder, isGone(holder));
      if (verdicts.get(holder)) this.nack(message);
    }
    return this.leased !== before;
  }

  stats(): QueueStats {
    const time = now();
    const ageOf = (message: number): number =>
      message === 0 ? 0 : time - this.floats[(message + Header.OfferedAt) >> 1];
    let oldestAge = ageOf(this.first(List.Fresh));
    for (let at = this.first(List.Returned); at !== 0; at = this.words[this.nextOf(at)]) {
      oldestAge = Math.max(oldestAge, ageOf(at));
    }
    return {
      depth: this.depth,
      leased: this.leased,
      deadLetters: this.length(List.Dead),
      oldestAge: Math.floor(oldestAge),
      usedCells: this.cells.used,
    };
  }

  private front(): List {
    return this.length(List.Returned) > 0 ? List.Returned : List.Fresh;
  }

  private attempts(message: number): number {
    return this.words[message + Header.Attempts] >>> 0;
  }

  private read(message: number): Payload {
    this.lastTag[0] = this.cells.tag(message);
    return this.cells.value(message);
  }

  private takeFirst(list: List): Payload {
    const message = this.first(list);
    const payload = this.read(message);
    this.remove(list, message);
    return payload;
  }

  private remove(list: List, message: number): void {
    this.unlink(list, message);
    this.cells.free(message);
    this.journal.commit();
  }

  private first(list: List): number {
    return this.words[STATE + list + Ends.First];
  }

  private length(list: List): number {
    return this.words[STATE + list + Ends.Length];
  }

  /** The address of the link to the message behind this one. */
  private nextOf(message: number): number {
    return linksOf(this.shape.cells, message) + 1;
  }

  private append(list: List, message: number): void {
    const { journal } = this;
    const ends = STATE + list;
    const last = this.words[ends + Ends.Last];
    journal.set(message + Header.Previous, last);
    journal.set(this.nextOf(message), 0);
    journal.set(last === 0 ? ends + Ends.First : this.nextOf(last), message);
    journal.set(ends + Ends.Last, message);
    journal.add(ends + Ends.Length, 1);
  }

  private unlink(list: List, message: number): void {
    const { journal } = this;
    const ends = STATE + list;
    const previous = this.words[message + Header.Previous];
    const next = this.words[this.nextOf(message)];
    journal.set(previous === 0 ? ends + Ends.First : this.nextOf(previous), next);
    journal.set(next === 0 ? ends + Ends.Last : next + Header.Previous, previous);
    journal.add(ends + Ends.Length, -1);
  }
}
