import type { SharedStorage } from '../sharing/shared-storage';

const NOBODY = 0;

/** A word of the payload that one participant holds at a time, until it lets go or dies. */
export class OwnerWord {
  readonly #storage: SharedStorage;
  readonly #word: Int32Array;
  readonly #id: number;

  constructor(storage: SharedStorage, byteOffset: number) {
    this.#storage = storage;
    this.#word = storage.view(Int32Array, byteOffset, 1);
    this.#id = storage.segment.participantId;
  }

  /** Takes the word unless a live participant has it, which may be this thread. */
  tryTake(): boolean {
    const { segment } = this.#storage;
    for (let expected = NOBODY; ;) {
      const holder = Atomics.compareExchange(this.#word, 0, expected, this.#id);
      if (holder === expected) {
        if (holder !== NOBODY) segment.countRecovery();
        return true;
      }
      if (holder !== NOBODY && segment.isAlive(holder)) return false;
      expected = holder;
    }
  }

  /** Whether it names nobody, dead or alive. */
  get isVacant(): boolean {
    return Atomics.load(this.#word, 0) === NOBODY;
  }

  /** Whether it names this participant. */
  get isOurs(): boolean {
    return Atomics.load(this.#word, 0) === this.#id;
  }

  /** Whether it names a live participant. This may cost a system call. */
  get isHeld(): boolean {
    const holder = Atomics.load(this.#word, 0);
    return holder !== NOBODY && this.#storage.segment.isAlive(holder);
  }

  /** Takes the word from whoever has it. Only for a word that guards nothing. */
  seize(): void {
    Atomics.store(this.#word, 0, this.#id);
  }

  /** Lets go, unless it was seized. Call it before leaving the segment. */
  release(): void {
    Atomics.compareExchange(this.#word, 0, this.#id, NOBODY);
  }
}
