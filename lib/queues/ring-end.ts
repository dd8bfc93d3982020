// The payload of a ring, with each word on cache lines of its own:
//
//   0                128               256                  384
//   | producer's     | consumer's      | producer's id,  | slot 0 | slot 1 | ...
//   | position       | position        | consumer's id   |
//
// A position counts modulo twice the capacity, which tells full from empty with no spare slot and
// no counter that could overflow. Only the holder of an end moves its position, and that one store
// commits a whole call. So a death needs no repair: the successor goes on from the position.

import { ShmkitError } from '../backend/errors';
import { PADDING_BYTES } from '../backend/segment';
import type { SharedStorage } from '../sharing/shared-storage';
import { OwnerWord } from '../sync/owner-word';

/** Where the first slot is. */
export const SLOTS_OFFSET = 3 * PADDING_BYTES;

/** Positions then stay small integers to V8. */
export const MAX_CAPACITY = 2 ** 29;

const OWNERS_OFFSET = 2 * PADDING_BYTES;
const ROLES = ['producer', 'consumer'] as const;

/** One object's hold on the writing or the reading end of a ring, taken on first use. */
export class RingEnd {
  /** The slot to write or read next. */
  slot = 0;
  /**
   * Slots known to be usable. The other end only ever adds to them, so its cache line is left alone
   * until they run out. 0 before the end is held and after closing, which leads to `refresh`.
   */
  ready = 0;
  #position = 0;
  #held = false;
  /** Set while the end is being taken, which a `vm` timeout may cut short. */
  #taking = false;
  readonly #storage: SharedStorage;
  readonly #role: (typeof ROLES)[number];
  readonly #capacity: number;
  readonly #own: Int32Array;
  readonly #other: Int32Array;
  readonly #owner: OwnerWord;

  constructor(storage: SharedStorage, role: (typeof ROLES)[number], capacity: number) {
    const side = ROLES.indexOf(role);
    this.#storage = storage;
    this.#role = role;
    this.#capacity = capacity;
    this.#own = storage.view(Int32Array, side * PADDING_BYTES, 1);
    this.#other = storage.view(Int32Array, (1 - side) * PADDING_BYTES, 1);
    this.#owner = new OwnerWord(storage, OWNERS_OFFSET + side * Int32Array.BYTES_PER_ELEMENT);
    storage.onClose(() => {
      if (this.#held || (this.#taking && this.#owner.isOurs)) this.#owner.release();
      this.#held = this.#taking = false;
      this.ready = 0;
    });
  }

  /** Takes the end if need be, and returns how many slots are usable now. */
  refresh(): number {
    if (!this.#held) this.#take();
    // Acquire: the other end has finished with every slot before the position that it published.
    return (this.ready = this.#usable(this.#position, Atomics.load(this.#other, 0)));
  }

  /** Hands the next `count` slots to the other end. */
  advance(count: number): void {
    const capacity = this.#capacity;
    let position = this.#position + count;
    if (position >= 2 * capacity) position -= 2 * capacity;
    this.#moveTo(position);
    this.ready -= count;
    // Release: a plain store could overtake the accesses to the slots, in the compiler or on ARM.
    Atomics.store(this.#own, 0, position);
  }

  /** How many slots this end's holder could use. Anyone may ask. */
  observe(): number {
    this.#storage.assertOpen();
    for (;;) {
      const own = Atomics.load(this.#own, 0);
      const other = Atomics.load(this.#other, 0);
      // Positions from two different moments could be any distance apart.
      if (Atomics.load(this.#own, 0) === own)
        return Math.min(this.#gap(own, other), this.#capacity);
    }
  }

  #gap(own: number, other: number): number {
    const lap = 2 * this.#capacity;
    const gap = other - own + (this.#role === 'producer' ? this.#capacity : 0);
    if (gap < 0) return gap + lap;
    return gap < lap ? gap : gap - lap;
  }

  #usable(own: number, other: number): number {
    const count = this.#gap(own, other);
    if (count >= 0 && count <= this.#capacity && own >= 0 && own < 2 * this.#capacity) return count;
    throw new ShmkitError(
      'ERR_SHMKIT_CORRUPT',
      `${this.#storage.label} is damaged. Close it everywhere and create it again.`,
    );
  }

  #moveTo(position: number): void {
    this.#position = position;
    this.slot = position < this.#capacity ? position : position - this.#capacity;
  }

  #take(): void {
    const owner = this.#owner;
    this.#taking ||= !owner.isOurs;
    if (!this.#taking || !(owner.isOurs || owner.tryTake())) {
      this.#taking = false;
      throw new TypeError(
        `${this.#storage.label} already has a live ${this.#role}, and allows only one. ` +
          'Close that object first, or use a SharedQueue.',
      );
    }
    this.#moveTo(Atomics.load(this.#own, 0));
    this.#held = true;
    this.#taking = false;
  }
}
