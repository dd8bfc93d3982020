import type { Handle } from '../sharing/handle';
import { byHandle, byName } from '../sharing/join';
import type { FromOptions, OpenOptions, SharedOptions } from '../sharing/shared-structure';
import { type BloomFilterOptions, Filter, type Variety } from './bloom/filter';

const VARIETY: Variety = { name: 'BloomFilter', cellBits: 1 };

/**
 * A shared set that keeps no keys, in about 11 bits for each. It may claim a key that was never
 * added, and never denies one whose `add` has returned.
 *
 * @example
 * ```js
 * import { BloomFilter } from 'shmkit';
 *
 * const seen = new BloomFilter({ capacity: 10_000, errorRate: 0.01 });
 * seen.add('event-1');
 * console.log(seen.has('event-1')); // => true
 * ```
 */
export class BloomFilter extends Filter {
  /** Creates an empty filter, or attaches to the one of that name. */
  constructor(options: BloomFilterOptions) {
    super(VARIETY, options);
  }

  /** Attaches to the filter of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): BloomFilter {
    return new this(byName(name, options));
  }

  /** Attaches to the filter that a handle came from. */
  static from(handle: Handle, options?: FromOptions): BloomFilter {
    return new this(byHandle(handle, options));
  }

  /** A new filter from the result of `toBytes`. Damaged bytes throw `CORRUPT`. */
  static fromBytes(bytes: Uint8Array | ArrayBufferLike, options?: SharedOptions): BloomFilter {
    return Filter.restore(this, VARIETY, bytes, options);
  }
}
