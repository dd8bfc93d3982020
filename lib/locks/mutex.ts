import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SUMMARY,
} from '../sharing/shared-structure';
import { PermitLock } from './permit-lock';
import { permitsBytes } from './permits';

const KIND: Kind = {
  name: 'Mutex',
  version: 2,
  options: [],
  configure: () => ({ layout: {} }),
  payloadBytes: () => permitsBytes(1),
};

/**
 * A lock with one holder at a time. A holder's death frees it; nothing else takes it away.
 *
 * @example
 * ```js
 * import { Mutex } from 'shmkit';
 *
 * const mutex = new Mutex({ name: 'migration' });
 * await mutex.run(async () => console.log(mutex.locked)); // => true
 * console.log(mutex.locked); // => false
 * ```
 */
export class Mutex extends PermitLock {
  /** Creates a mutex that is free, or attaches to the one of that name. */
  constructor(options?: SharedOptions) {
    super(join(KIND, options), 1, 'the lock');
  }

  /** Attaches to the mutex of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): Mutex {
    return new this(byName(name, options));
  }

  /** Attaches to the mutex that a handle came from. */
  static from(handle: Handle, options?: FromOptions): Mutex {
    return new this(byHandle(handle, options));
  }

  /** Whether a live thread holds it. Another thread may change that at once. */
  get locked(): boolean {
    return this.freePermits() === 0;
  }

  /** @internal */
  [SUMMARY](): object {
    return { locked: this.locked, lastToken: this.lastToken() };
  }
}
