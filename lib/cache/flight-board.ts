// Who is loading which key, in shared memory.
//
// A flight has a slot and a ticket, which no other flight has. Storing the ticket starts it, and
// clearing the ticket ends it, so a death leaves at worst a slot whose owner can be proved dead.
// A result is stored under the lock, and only while the ticket stands. A write to the key clears
// the ticket under the same lock before it goes ahead, so an older result never lands on top of it.
//
// A flight that finds its bucket full goes unlisted rather than wait: the loads ahead of it may be
// waiting for it. Other threads cannot follow it. It watches the bucket's epoch instead of a
// ticket, and a write to any key of the bucket moves that on.

import { nodeCrypto } from '../backend/node-crypto';
import type { Segment } from '../backend/segment';
import type { Key } from '../backend/table';
import { HASH, hashKey } from '../formats/key-hash';
import type { SharedStorage } from '../sharing/shared-storage';
import { now } from '../sync/alarms';
import { OwnerLock } from '../sync/owner-lock';
import { PENDING, Signal } from '../sync/signal';
import { flightLayout, Header, SLOT_WORDS } from './flight-layout';
import { Notices } from './notices';

/** The words of a slot. */
const enum Slot {
  Ticket = 0,
  Owner = 1,
  /** Quick to compute, for writes: a collision only keeps a result out of the cache. */
  Hash = 2,
  Followed = 3,
  /** Part of the key's SHA-256, for followers: a collision would give them another key's outcome. */
  Digest = 4,
  /** The ids of those who wait. */
  Followers = 8,
}

const DIGEST_WORDS = Slot.Followers - Slot.Digest;
const NONE = 0;

/** The bit of an epoch that says that an unlisted flight depends on it. */
const WATCHED = 1;

/** A little under the tick of a wait, so that each tick looks for a dead owner. */
const LOOK_MS = 40;

/** A thread's part in a flight, which lasts while the word at `at` is `ticket`. */
export interface Place {
  readonly role: 'owner' | 'follower' | 'unlisted';
  readonly at: number;
  readonly ticket: number;
  /** The word that names this follower, if there was one to spare. */
  readonly seat?: number;
}

/** Text that is equal for equal keys, and for no others. */
export function identify(key: Key): string {
  if (typeof key === 'object') return `bytes ${Buffer.from(key).toString('latin1')}`;
  return `${typeof key} ${key}`;
}

function quickHash(key: Key): number {
  hashKey(key);
  return HASH[0];
}

/** One object's access to the flights of a segment. */
export class FlightBoard {
  readonly notices: Notices;
  readonly #segment: Segment;
  readonly #words: Int32Array;
  readonly #lock: OwnerLock;
  readonly #signal: Signal;
  readonly #buckets: number;
  readonly #bucketSlots: number;
  readonly #epochs: number;
  readonly #slots: number;

  constructor(storage: SharedStorage) {
    const layout = flightLayout(storage.segment.payloadBytes);
    this.notices = new Notices(storage, layout);
    this.#segment = storage.segment;
    this.#words = storage.view(Int32Array, layout.start, layout.noticesAt / 4);
    this.#lock = new OwnerLock(storage, layout.start + 4 * Header.Lock);
    this.#signal = new Signal(storage, layout.start + 4 * Header.Signal, 'a load');
    this.#buckets = layout.buckets;
    this.#bucketSlots = layout.bucketSlots;
    this.#epochs = layout.epochsAt / 4;
    this.#slots = layout.slotsAt / 4;
  }

  /**
   * Follows the key's flight, or starts one if it has none with a live owner. `onStart` gets the
   * place of a new flight before others can see it, so a caller that is cut short can still leave.
   */
  enter(key: Key, onStart: (place: Place) => void): Place {
    const hash = quickHash(key);
    const sha = nodeCrypto().createHash('sha256').update(identify(key), 'utf16le').digest();
    const digest = Array.from({ length: DIGEST_WORDS }, (_, i) => sha.readInt32LE(4 * i));
    const slots = this.#slotsFrom(this.#firstSlot(hash), this.#bucketSlots);
    const words = this.#words;
    return this.#lock.run(() => {
      const listed = slots.find(
        (at) =>
          this.#ticket(at) !== NONE &&
          digest.every((word, i) => words[at + Slot.Digest + i] === word),
      );
      if (listed !== undefined && !this.#endIfDead(listed)) {
        const place = this.#follow(listed);
        if (place.ticket !== NONE) return place;
      }
      const free =
        slots.find((at) => this.#ticket(at) === NONE) ?? slots.find((at) => this.#endIfDead(at));
      return free === undefined ? this.#goUnlisted(hash) : this.#start(free, hash, digest, onStart);
    });
  }

  /** Whether the flight has neither ended nor been superseded. */
  stands({ at, ticket }: Place): boolean {
    return this.#ticket(at) === ticket;
  }

  /** Whether a live thread seems to be loading the key. Takes no lock. */
  isLoading(key: Key): boolean {
    const at = this.#find(quickHash(key));
    return at !== undefined && this.#segment.isAlive(this.#words[at + Slot.Owner]);
  }

  /** Whether a live follower waits for the flight. */
  isAwaited(place: Place): boolean {
    if (place.role !== 'owner' || !this.stands(place)) return false;
    return this.#words
      .subarray(place.at + Slot.Followers, place.at + SLOT_WORDS)
      .some((participantId) => participantId !== NONE && this.#segment.isAlive(participantId));
  }

  /** Ends a flight of this thread. If it still stands, `publish` runs first, and no write meanwhile. */
  finish(place: Place, publish: (followed: boolean) => void): void {
    this.#lock.run(() => {
      if (!this.stands(place)) return;
      publish(place.role === 'owner' && this.#words[place.at + Slot.Followed] !== 0);
      this.leave(place);
    });
  }

  /** Gives a place up, once. It takes no lock, so it cannot fail. */
  leave(place: Place): void {
    if (place.role === 'owner') this.#end(place.at, place.ticket);
    else if (place.seat !== undefined && this.stands(place)) {
      Atomics.compareExchange(this.#words, place.seat, this.#segment.participantId, NONE);
    }
  }

  /**
   * Resolves when any flight ends, and at each tick. A wait for one flight alone would hold up the
   * waits behind it, since a thread's waits on a signal are served in order.
   */
  pause(place: Place, signal: AbortSignal): Promise<void> {
    const endings = Atomics.load(this.#words, Header.Endings);
    if (!this.stands(place)) return Promise.resolve();
    const due = now() + LOOK_MS;
    const isOver = () => Atomics.load(this.#words, Header.Endings) !== endings || now() >= due;
    return this.#signal.wait(() => (isOver() ? undefined : PENDING), { signal });
  }

  /** Whether a follower has nothing to do but wait: it has a seat, and the owner is alive. */
  isSettledIn({ at, seat }: Place): boolean {
    return seat !== undefined && this.#segment.isAlive(this.#words[at + Slot.Owner]);
  }

  /** Sees to it that no load of the key that has begun stores its result from now on. */
  supersede(key: Key): void {
    const hash = quickHash(key);
    const epoch = this.#epochs + this.#bucket(hash);
    if (this.#find(hash) === undefined && (this.#words[epoch] & WATCHED) === 0) return;
    this.#lock.run(() => {
      for (let at; (at = this.#find(hash)) !== undefined;) this.#end(at, this.#ticket(at));
      this.#advance(epoch);
    });
  }

  /** As `supersede`, for every key. */
  supersedeAll(): void {
    const slots = this.#slotsFrom(this.#slots, this.#buckets * this.#bucketSlots);
    this.#lock.run(() => {
      for (const at of slots) this.#end(at, this.#ticket(at));
      for (let bucket = 0; bucket < this.#buckets; bucket++) this.#advance(this.#epochs + bucket);
    });
  }

  #ticket(at: number): number {
    return Atomics.load(this.#words, at + Slot.Ticket);
  }

  #bucket(hash: number): number {
    return (hash >>> 1) % this.#buckets;
  }

  #firstSlot(hash: number): number {
    return this.#slots + this.#bucket(hash) * this.#bucketSlots * SLOT_WORDS;
  }

  #slotsFrom(first: number, length: number): number[] {
    return Array.from({ length }, (_, i) => first + i * SLOT_WORDS);
  }

  #find(hash: number): number | undefined {
    const first = this.#firstSlot(hash);
    for (let at = first; at < first + this.#bucketSlots * SLOT_WORDS; at += SLOT_WORDS) {
      if (this.#words[at + Slot.Hash] === hash && this.#ticket(at) !== NONE) return at;
    }
    return undefined;
  }

  #start(
    at: number,
    hash: number,
    digest: readonly number[],
    onStart: (place: Place) => void,
  ): Place {
    const words = this.#words;
    const ticket = (words[Header.LastTicket] + 1) | 0 || 1;
    words[Header.LastTicket] = ticket;
    words.fill(NONE, at + Slot.Owner, at + SLOT_WORDS);
    words[at + Slot.Owner] = this.#segment.participantId;
    words[at + Slot.Hash] = hash;
    words.set(digest, at + Slot.Digest);
    const place: Place = { role: 'owner', at, ticket };
    onStart(place);
    // Raised before, and lowered after: a death in between leaves it too high, which is only slower.
    Atomics.add(words, Header.Busy, 1);
    Atomics.store(words, at + Slot.Ticket, ticket);
    return place;
  }

  #follow(at: number): Place {
    const words = this.#words;
    // Before the ticket is read: an owner that leaves without the lock does the two in reverse.
    Atomics.store(words, at + Slot.Followed, 1);
    const ticket = this.#ticket(at);
    for (let seat = at + Slot.Followers; seat < at + SLOT_WORDS; seat++) {
      const participantId = Atomics.load(words, seat);
      if (participantId !== NONE && this.#segment.isAlive(participantId)) continue;
      Atomics.store(words, seat, this.#segment.participantId);
      return { role: 'follower', at, ticket, seat };
    }
    return { role: 'follower', at, ticket };
  }

  #goUnlisted(hash: number): Place {
    const at = this.#epochs + this.#bucket(hash);
    if ((this.#words[at] & WATCHED) === 0) Atomics.add(this.#words, Header.Busy, 1);
    return { role: 'unlisted', at, ticket: Atomics.or(this.#words, at, WATCHED) | WATCHED };
  }

  #advance(epoch: number): void {
    if ((this.#words[epoch] & WATCHED) === 0) return;
    Atomics.add(this.#words, epoch, 1);
    Atomics.sub(this.#words, Header.Busy, 1);
  }

  #endIfDead(at: number): boolean {
    if (this.#segment.isAlive(this.#words[at + Slot.Owner])) return false;
    if (this.#end(at, this.#ticket(at))) this.#segment.countRecovery();
    return true;
  }

  #end(at: number, ticket: number): boolean {
    const words = this.#words;
    if (ticket === NONE) return false;
    if (Atomics.compareExchange(words, at + Slot.Ticket, ticket, NONE) !== ticket) return false;
    // If the slot has been taken again already, its followers find out at their next tick.
    if (Atomics.load(words, at + Slot.Followed) !== 0) {
      Atomics.add(words, Header.Endings, 1);
      this.#signal.notify();
    }
    Atomics.sub(words, Header.Busy, 1);
    return true;
  }
}
