import { checkInteger } from '../checks/arguments';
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

/** A failed try looks at every permit. */
const MAX_PERMITS = 16_384;

/** Options of `new Semaphore`. */
export interface SemaphoreOptions extends SharedOptions {
  /** How many guards can be out at a time, from 1 to 16,384. Each permit takes 8 bytes. */
  permits: number;
}

const KIND: Kind<{ permits: number }> = {
  name: 'Semaphore',
  version: 2,
  options: ['permits'],
  configure: ({ permits }) => ({
    layout: { permits: checkInteger('permits', permits, 1, MAX_PERMITS) },
  }),
  payloadBytes: ({ permits }) => permitsBytes(permits),
};

/**
 * A lock with a fixed number of permits, one for each guard. A dead holder's permits come back.
 *
 * @example
 * ```js
 * import { Semaphore } from 'shmkit';
 *
 * const uploads = new Semaphore({ permits: 4 });
 * await uploads.run(async () => console.log(uploads.available)); // => 3
 * ```
 */
export class Semaphore extends PermitLock {
  /** How many guards can be out at a time. */
  readonly permits: number;

  /** Creates a semaphore with all its permits free, or attaches to the one of that name. */
  constructor(options: SemaphoreOptions) {
    const storage = join(KIND, options);
    const { permits } = storage.terms.layout;
    super(storage, permits, 'a permit');
    this.permits = permits;
  }

  /** Attaches to the semaphore of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): Semaphore {
    return new this(byName(name, options));
  }

  /** Attaches to the semaphore that a handle came from. */
  static from(handle: Handle, options?: FromOptions): Semaphore {
    return new this(byHandle(handle, options));
  }

  /** How many permits no live thread holds. Another thread may change that at once. */
  get available(): number {
    return this.freePermits();
  }

  /** @internal */
  [SUMMARY](): object {
    return { available: this.available, lastToken: this.lastToken() };
  }
}
