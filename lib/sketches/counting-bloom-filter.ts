import type { Key } from '../backend/table';
import { checkKey } from '../checks/keys';
import type { Handle } from '../sharing/handle';
import { byHandle, byName } from '../sharing/join';
import type { FromOptions, OpenOptions, SharedOptions } from '../sharing/shared-structure';
import { type BloomFilterOptions, CELLS, Filter, type Variety } from './bloom/filter';

const VARIETY: Variety = { name: 'CountingBloomFilter', cellBits: 4 };

/**
 * A Bloom filter that can delete, in four times the memory. Each `add` counts, so a key that was
 * added twice stays until it is deleted twice. A counter that reaches 15 stays there for good.
 */
export class CountingBloomFilter extends Filter {
  /** Creates an empty filter, or attaches to the one of that name. */
  constructor(options: BloomFilterOptions) {
    super(VARIETY, options);
  }

  /** Attaches to the filter of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): CountingBloomFilter {
    return new this(byName(name, options));
  }

  /** Attaches to the filter that a handle came from. */
  static from(handle: Handle, options?: FromOptions): CountingBloomFilter {
    return new this(byHandle(handle, options));
  }

  /** A new filter from the result of `toBytes`. Damaged bytes throw `CORRUPT`. */
  static fromBytes(
    bytes: Uint8Array | ArrayBufferLike,
    options?: SharedOptions,
  ): CountingBloomFilter {
    return Filter.restore(this, VARIETY, bytes, options);
  }

  /**
   * Undoes one `add`. Returns false, and changes nothing, if the key is certainly not there.
   *
   * Call it at most once for each `add` of the key that has returned. Deleting a false positive
   * takes from the counts of other keys, which may then be denied.
   */
  delete(key: Key): boolean {
    return this[CELLS].remove(checkKey(key));
  }
}
