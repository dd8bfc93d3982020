import type { Key, TableStats } from '../backend/table';
import { checkExpiry } from '../collections/expiry';
import {
  type CodecOptions,
  KeyValueStructure,
  type MapStats,
  type SharedMapOptions,
} from '../collections/key-value-structure';
import { FIGURES } from '../collections/keyed-structure';
import {
  checkTableSize,
  POLICIES,
  type TableLayout,
  tablePayloadBytes,
} from '../collections/table-layout';
import { checkChoice, checkInteger } from '../core/checks';
import type { Kind } from '../core/descriptor';
import type { Handle } from '../core/handle';
import { byHandle, byName, join } from '../core/join';
import { checkKey } from '../core/keys';
import type { FromOptions, OpenOptions } from '../core/shared-structure';
import { ValueCodec } from '../values/codec';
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
  version: 3,
  options: ['maxBytes', 'max', 'ttl', 'ttlJitter', 'policy', 'shards'],
  localOptions: ['codec'],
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

/** A cache in shared memory. It evicts to make room, so a `set` within `maxEntryBytes` succeeds. */
export class SharedCache<V = unknown> extends KeyValueStructure<V, CacheStats> {
  readonly #store: CacheStore;
  readonly #codec: ValueCodec<V>;
  #fetcher: Fetcher | undefined;

  /** Creates an empty cache, or attaches to the one of that name. */
  constructor(options: SharedCacheOptions<V>) {
    const codec = new ValueCodec(options);
    const store = new CacheStore(join(KIND, options));
    super(store, codec);
    this.#store = store;
    this.#codec = codec;
  }

  /** Attaches to the cache of that name, with its creator's ttl settings, or throws `NOT_FOUND`. */
  static open<V = unknown>(name: string, options?: OpenOptions & CodecOptions<V>): SharedCache<V> {
    return new this<V>(byName(name, options));
  }

  /** Attaches to the cache that a handle came from, with that object's ttl settings. */
  static from<V = unknown>(
    handle: Handle,
    options?: FromOptions & CodecOptions<V>,
  ): SharedCache<V> {
    return new this<V>(byHandle(handle, options));
  }

  /** Like `get`, but not a use of the entry, and neither a hit nor a miss. */
  peek(key: Key): V | undefined {
    const payload = this.#store.table.peek(checkKey(key));
    return payload === undefined ? undefined : this.#codec.decode(this.#store.lastTag, payload);
  }

  /** Removes the key and returns its value. Like `delete`, it wins over a load of an absent key. */
  override take(key: Key): V | undefined {
    checkKey(key);
    this.#store.table.writing(key);
    return super.take(key);
  }

  /**
   * The key's value. On a miss, one caller among all who share the cache runs its `loader`, and the
   * rest wait for the result. An error is not cached, nor is `undefined` or a value that is too
   * large, nor any result if the key was written or deleted during the load.
   */
  fetch<K extends Key, R extends V | undefined = V>(
    key: K,
    loader: Loader<R, K>,
    options?: FetchOptions,
  ): Promise<V | R> {
    this.#fetcher ??= new (require('./fetcher') as typeof import('./fetcher')).Fetcher(
      this.#store,
      this.#codec as ValueCodec<unknown>,
    );
    return this.#fetcher.fetch(key, loader as Loader<unknown>, options) as Promise<V | R>;
  }

  /** @internal */
  [CACHE_PARTS]() {
    return { store: this.#store, member: this.#store.member, codec: this.#codec };
  }

  /** @internal */
  override [FIGURES]({ hits, misses, evictions, expirations }: TableStats) {
    const hitRate = hits === 0 ? 0 : hits / (hits + misses);
    return { hits, misses, hitRate, evictions, expirations };
  }
}
