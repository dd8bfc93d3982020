import type { Key, TableStats } from '../backend/table';
import { checkChoice, checkInteger } from '../checks/arguments';
import { checkKey } from '../checks/keys';
import { checkExpiry } from '../collections/expiry';
import {
  KeyValueStructure,
  type MapStats,
  READER,
  type SharedMapOptions,
} from '../collections/key-value-structure';
import { FIGURES } from '../collections/keyed-structure';
import { checkReadOptions, type ReadOptions, READ_OPTIONS } from '../collections/read-options';
import {
  checkTableSize,
  POLICIES,
  type TableLayout,
  tablePayloadBytes,
} from '../collections/table-layout';
import type { ValueReader } from '../collections/value-reader';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import type { FromOptions, OpenOptions } from '../sharing/shared-structure';
import type { ValueCodec } from '../values/codec';
import { usefulCacheShards } from './cache-layout';
import { CacheStore } from './cache-store';
import type { Fetcher, FetchOptions } from './fetcher';
import type { Loader } from './flight';

/** Options of `new SharedCache`. */
export interface SharedCacheOptions<V> extends SharedMapOptions<V> {
  /** The most entries. The default `shards` is at most one for each 512. Default: no limit. */
  max?: number;
  /**
   * The largest fraction, from 0 to 1, by which each write's ttl is shortened at random, so that
   * entries written together do not expire together. Default 0.
   */
  ttlJitter?: number;
  /**
   * What to evict. `'s3fifo'`, the default, keeps popular entries through a scan. `'lru'` evicts
   * the least recently used entry of a shard, so it is exact with `shards: 1`.
   */
  policy?: 's3fifo' | 'lru';
}

/** The figures of a cache. */
export interface CacheStats extends MapStats {
  /** Look-ups by `get`, `getMany` and `fetch` that found a value. */
  hits: number;
  /** Look-ups by `get`, `getMany` and `fetch` that found none. */
  misses: number;
  /** The share of look-ups that were hits; 0 before the first. */
  hitRate: number;
  /** Live entries that were dropped to make room. */
  evictions: number;
}

/** @internal The method that gives a `WriteThroughCache` or a `TieredCache` what it builds on. */
export const CACHE_PARTS = Symbol('cache parts');

const MAX_ENTRIES = 2 ** 31 - 1;

const KIND: Kind<TableLayout> = {
  name: 'SharedCache',
  version: 4,
  options: ['maxBytes', 'max', 'ttl', 'ttlJitter', 'policy', 'shards'],
  localOptions: READ_OPTIONS,
  configure(options, maxPayloadBytes) {
    const { max: rawMax, policy = 's3fifo' } = options;
    const max = rawMax === undefined ? undefined : checkInteger('max', rawMax, 1, MAX_ENTRIES);
    const size = checkTableSize(options, maxPayloadBytes, (bytes) => usefulCacheShards(bytes, max));
    return {
      layout: { ...size, max, policy: checkChoice('policy', policy, POLICIES) },
      defaults: checkExpiry(options),
    };
  },
  payloadBytes: tablePayloadBytes,
};

/**
 * A cache in shared memory. It evicts to make room, so a `set` within `maxEntryBytes` succeeds.
 *
 * @example
 * ```js
 * import { SharedCache } from 'shmkit';
 *
 * const users = new SharedCache({ name: 'users', maxBytes: '1MB', ttl: 60_000 });
 * users.set('u1', { name: 'Ada' });
 *
 * // In any thread or process of this user:
 * console.log(SharedCache.open('users').get('u1')); // => { name: 'Ada' }
 * ```
 */
export class SharedCache<V = unknown, K extends Key = Key> extends KeyValueStructure<
  V,
  CacheStats,
  K
> {
  readonly #store: CacheStore;
  readonly #codec: ValueCodec<V>;
  readonly #reader: ValueReader<V>;
  #fetcher: Fetcher | undefined;

  /** Creates an empty cache, or attaches to the one of that name. */
  constructor(options: SharedCacheOptions<V>) {
    const settings = checkReadOptions(options);
    const store = new CacheStore(join(KIND, options));
    super(store, settings);
    this.#store = store;
    this.#codec = settings.codec;
    this.#reader = this[READER]();
  }

  /** Attaches to the cache of that name, with its creator's ttl settings, or throws `NOT_FOUND`. */
  static open<V = unknown, K extends Key = Key>(
    name: string,
    options?: OpenOptions & ReadOptions<V>,
  ): SharedCache<V, K> {
    return new this<V, K>(byName(name, options));
  }

  /** Attaches to the cache that a handle came from, with that object's ttl settings. */
  static from<V = unknown, K extends Key = Key>(
    handle: Handle,
    options?: FromOptions & ReadOptions<V>,
  ): SharedCache<V, K> {
    return new this<V, K>(byHandle(handle, options));
  }

  /** Like `get`, but not a use of the entry, and neither a hit nor a miss. */
  peek(key: K): V | undefined {
    return this.#reader.read(key, false);
  }

  /** Removes the key and returns its value. Like `delete`, it wins over a load of an absent key. */
  override take(key: K): V | undefined {
    checkKey(key);
    this.#store.table.writing(key);
    return super.take(key);
  }

  /**
   * The key's value. On a miss, one caller among all who share the cache runs its `loader`, and the
   * rest wait for the result. An error is not cached, nor is `undefined` or a value that is too
   * large, nor any result if the key was written or deleted during the load.
   *
   * @example
   * ```js
   * import { SharedCache } from 'shmkit';
   *
   * const cache = new SharedCache({ maxBytes: '1MB' });
   * let loads = 0;
   * const load = async (key) => `${key}, load ${++loads}`;
   * const [, second] = await Promise.all([cache.fetch('a', load), cache.fetch('a', load)]);
   * console.log(second); // => a, load 1
   * ```
   */
  fetch<Given extends K, R extends V | undefined = V>(
    key: Given,
    loader: Loader<R, Given>,
    options?: FetchOptions,
  ): Promise<V | R> {
    this.#fetcher ??= new (require('./fetcher') as typeof import('./fetcher')).Fetcher(
      this.#store,
      this.#codec as ValueCodec<unknown>,
      this.#reader,
    );
    return this.#fetcher.fetch(key, loader as Loader<unknown>, options) as Promise<V | R>;
  }

  /** @internal */
  [CACHE_PARTS]() {
    return {
      store: this.#store,
      storage: this.#store.storage,
      codec: this.#codec,
      reader: this.#reader,
    };
  }

  /** @internal */
  override [FIGURES]({ hits, misses, evictions, expirations }: TableStats) {
    const hitRate = hits === 0 ? 0 : hits / (hits + misses);
    return { hits, misses, hitRate, evictions, expirations };
  }
}
