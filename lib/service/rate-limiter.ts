import { active } from '../backend/loader';
import { type BucketTerms, type Key, MIN_SHARD_BYTES, type Table } from '../backend/table';
import { checkChoice, checkInteger } from '../checks/arguments';
import { checkKey } from '../checks/keys';
import type { CollectionStats } from '../collections/keyed-structure';
import { type TableLayout, tablePayloadBytes, tableShape } from '../collections/table-layout';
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
import { SHORT_KEY_BYTES, shortKey } from './short-key';
import {
  answer,
  checkCost,
  checkRate,
  type RateLimitResult,
  type RateOptions,
} from './token-bucket';

/** Options of `new RateLimiter`. All who share one must agree on all but `whenFull`. */
export interface RateLimiterOptions extends RateOptions, SharedOptions {
  /** The most keys whose buckets are not full, up to ten million. Each reserves 128 bytes. */
  maxKeys: number;
  /**
   * The answer to a new key while `maxKeys` others are tracked. `'allow'` lets it through and does
   * not count it. Default `'deny'`.
   */
  whenFull?: 'deny' | 'allow';
}

type LimiterLayout = { limit: number; window: number; burst: number; maxKeys: number };

const MAX_KEYS = 10_000_000;

/** Beside the key: an entry's header, its number, its share of the index, and room for gaps. */
const BYTES_PER_KEY = SHORT_KEY_BYTES + 64;

const ALLOWS_WHEN_FULL = { deny: 0, allow: 1 };

// One shard, so that `maxKeys` is exact however the keys hash.
const tableLayout = ({ maxKeys }: LimiterLayout): TableLayout => ({
  maxBytes: MIN_SHARD_BYTES + maxKeys * BYTES_PER_KEY,
  shards: 1,
});

const KIND: Kind<LimiterLayout> = {
  name: 'RateLimiter',
  version: 2,
  options: ['limit', 'window', 'burst', 'maxKeys', 'whenFull'],
  configure(options) {
    const rate = checkRate(options);
    const { whenFull = 'deny' } = options;
    const maxKeys = checkInteger('maxKeys', options.maxKeys, 1, MAX_KEYS);
    const allowsWhenFull = ALLOWS_WHEN_FULL[checkChoice('whenFull', whenFull, ALLOWS_WHEN_FULL)];
    return { layout: { ...rate, maxKeys }, defaults: { allowsWhenFull } };
  },
  payloadBytes: (layout) => tablePayloadBytes(tableLayout(layout)),
};

/**
 * A token bucket for each key. A key is forgotten only once its bucket is full again.
 *
 * @example
 * ```js
 * import { RateLimiter } from 'shmkit';
 *
 * const logins = new RateLimiter({ limit: 1, window: 60_000, maxKeys: 1000 });
 * console.log(logins.consume('u1').allowed); // => true
 * console.log(logins.consume('u1').allowed); // => false
 * ```
 */
export class RateLimiter extends SharedStructure {
  #table: Table;
  readonly #terms: BucketTerms;
  readonly #allowsWhenFull: boolean;

  /** Creates a limiter whose buckets are all full, or attaches to the one of that name. */
  constructor(options: RateLimiterOptions) {
    const storage = join(KIND, options);
    super(storage);
    const { layout, defaults } = storage.terms;
    const { limit, window, burst, maxKeys } = layout;
    this.#terms = { burst, interval: window / limit, maxKeys };
    this.#allowsWhenFull = defaults.allowsWhenFull === ALLOWS_WHEN_FULL.allow;
    this.#table = storage.primitive('table', (segment, lockTimeout) =>
      active.table(segment, tableShape(tableLayout(layout)), lockTimeout),
    );
    storage.onClose((closed) => (this.#table = closed));
  }

  /** Attaches to the limiter of that name, with its creator's `whenFull`, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): RateLimiter {
    return new this(byName(name, options));
  }

  /** Attaches to the limiter that a handle came from, with that object's `whenFull`. */
  static from(handle: Handle, options?: FromOptions): RateLimiter {
    return new this(byHandle(handle, options));
  }

  /** Takes `cost` tokens, from 0 to `burst`, if the key has them. A cost of 0 only looks. */
  consume(key: Key, cost = 1): RateLimitResult {
    const terms = this.#terms;
    checkKey(key);
    checkCost(cost, terms.burst);
    const held = this.#table.spend(shortKey(key), cost, terms);
    if (typeof held === 'number') return answer(held, cost, terms.interval);
    // Keys are short and values are numbers, so the only refusal is 'full'.
    if (this.#allowsWhenFull) return answer(terms.burst, cost, terms.interval);
    return answer(0, 1, terms.interval);
  }

  /** Fills the key's bucket, and returns whether any tokens were missing. */
  reset(key: Key): boolean {
    return this.#table.remove(shortKey(checkKey(key)));
  }

  /**
   * `size` is the keys whose buckets are not full, and `loadFactor` their share of `maxKeys`. It
   * walks the table to forget the others, so call it for a scrape and not for each request.
   */
  override stats(): CollectionStats {
    this.#table.purgeExpired();
    const { size, entryBytes } = this.#table.stats();
    const loadFactor = size / this.#terms.maxKeys;
    return { ...super.stats(), usedBytes: entryBytes, size, loadFactor };
  }

  /** @internal */
  [SUMMARY](): object {
    return { size: this.#table.stats().size };
  }
}
