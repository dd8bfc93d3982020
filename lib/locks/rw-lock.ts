import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SharedStructure,
  SUMMARY,
} from '../sharing/shared-structure';
import { Signal } from '../sync/signal';
import { GuardedLock } from './guarded-lock';
import type { Lock } from './lock';
import { perThread } from './per-thread';
import { SIGNAL_OFFSETS } from './protocol';
import { READ_WRITE_BYTES, ReadWrite, ThreadState } from './read-write';

const stateOf = perThread('read-write states 1', () => new ThreadState());

const KIND: Kind = {
  name: 'RwLock',
  version: 2,
  options: [],
  configure: () => ({ layout: {} }),
  payloadBytes: () => READ_WRITE_BYTES,
};

/**
 * A lock for any number of readers, or one writer. A waiting writer keeps later readers out.
 *
 * @example
 * ```js
 * import { RwLock } from 'shmkit';
 *
 * const lock = new RwLock();
 * let text = '';
 * await lock.write.run(async () => (text = 'saved'));
 * console.log(await lock.read.run(async () => text)); // => saved
 * ```
 */
export class RwLock extends SharedStructure {
  readonly #state: ReadWrite;
  readonly #read: GuardedLock;
  readonly #write: GuardedLock;

  /** Creates a lock that is free, or attaches to the one of that name. */
  constructor(options?: SharedOptions) {
    const storage = join(KIND, options);
    super(storage);
    this.#state = new ReadWrite(
      storage.view(Int32Array, 0, READ_WRITE_BYTES / 4),
      storage.segment,
      stateOf(storage.segment),
      new Signal(storage, SIGNAL_OFFSETS[0], 'a read share'),
      new Signal(storage, SIGNAL_OFFSETS[1], 'the write lock'),
    );
    const { read, write } = this.#state;
    this.#read = new GuardedLock(storage, read, [read.signal, write.signal]);
    this.#write = new GuardedLock(storage, write, [write.signal, read.signal]);
  }

  /** Attaches to the lock of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): RwLock {
    return new this(byName(name, options));
  }

  /** Attaches to the lock that a handle came from. */
  static from(handle: Handle, options?: FromOptions): RwLock {
    return new this(byHandle(handle, options));
  }

  /** The side that many can hold together. */
  get read(): Lock {
    return this.#read;
  }

  /** The side that excludes everybody else. */
  get write(): Lock {
    return this.#write;
  }

  /** @internal */
  [SUMMARY](): object {
    return { ...this.#state.holders(), lastToken: this.#write.lastToken };
  }
}
