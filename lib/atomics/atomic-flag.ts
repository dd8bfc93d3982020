import { PADDING_BYTES } from '../backend/segment';
import { checkBoolean } from '../checks/arguments';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import type { SharedStorage } from '../sharing/shared-storage';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SharedStructure,
  SUMMARY,
} from '../sharing/shared-structure';

const KIND: Kind = {
  name: 'AtomicFlag',
  version: 1,
  options: [],
  configure: () => ({ layout: {} }),
  payloadBytes: () => PADDING_BYTES,
};

/** A shared boolean. Its operations are sequentially consistent. */
export class AtomicFlag extends SharedStructure {
  readonly #storage: SharedStorage;
  readonly #word: Int32Array;

  /** Creates a flag that is false, or attaches to the one of that name. */
  constructor(options?: SharedOptions) {
    const storage = join(KIND, options);
    super(storage);
    this.#storage = storage;
    this.#word = storage.view(Int32Array, 0, 1);
  }

  /** Attaches to the flag of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): AtomicFlag {
    return new this(byName(name, options));
  }

  /** Attaches to the flag that a handle came from. */
  static from(handle: Handle, options?: FromOptions): AtomicFlag {
    return new this(byHandle(handle, options));
  }

  /** Whether the flag is set. */
  get value(): boolean {
    return Atomics.load(this.#openWord(), 0) !== 0;
  }

  /** Sets or clears the flag. */
  set(value: boolean): void {
    Atomics.store(this.#openWord(), 0, Number(checkBoolean('value', value)));
  }

  /** Writes `value` if the flag is `expected`, and returns whether it did. */
  compareAndSet(expected: boolean, value: boolean): boolean {
    const before = Number(checkBoolean('expected', expected));
    const after = Number(checkBoolean('value', value));
    return Atomics.compareExchange(this.#openWord(), 0, before, after) === before;
  }

  /** @internal */
  [SUMMARY](): object {
    return { value: this.value };
  }

  #openWord(): Int32Array {
    this.#storage.assertOpen();
    return this.#word;
  }
}
