// Whoever holds a key's lock keeps this true at every instant: the cache has the store's value, or
// none. So a write takes the key out of the cache first, and puts it in only once the store has
// answered. A death at any point leaves a miss, and nothing to repair.

import type { ShmkitError } from '../backend/errors';
import type { Key } from '../backend/table';
import { checkOptions, wrongType } from '../checks/arguments';
import { checkKey, pinned } from '../checks/keys';
import type { ValueReader } from '../collections/value-reader';
import type { SharedStorage } from '../sharing/shared-storage';
import { now } from '../sync/alarms';
import { BUSY, hurry, whenFree } from '../sync/hurry';
import { checkWaitOptions, type Limits, type WaitOptions } from '../sync/wait-options';
import type { ValueCodec } from '../values/codec';
import { KeyLocks } from './key-locks';
import { CACHE_PARTS, SharedCache } from './shared-cache';

/** A database behind a cache. It needs `del` or `remove`. Each method may return a promise. */
export interface BackingStore<V, K extends Key = Key> {
  /** The key's value, or `undefined` if there is none. */
  get(key: K): V | undefined | PromiseLike<V | undefined>;
  /** Writes a value. Once this has settled, every worker's `get` must see it. */
  put(key: K, value: V): unknown;
  /** Removes a key. */
  del?(key: K): unknown;
  /** Removes a key, if there is no `del`. */
  remove?(key: K): unknown;
  /** Called before each `get`. Without it, lmdb may read from before another process's write. */
  resetReadTxn?(): void;
}

/** Options of `new WriteThroughCache`. */
export interface WriteThroughCacheOptions<V, K extends Key = Key> {
  /** Holds the copies, for its own `ttl`, and the locks. It stays yours to close. */
  cache: SharedCache<V>;
  /** Holds the truth. Everyone with the same cache must use the same data. */
  store: BackingStore<V, K>;
}

/** These leave a key uncached, which is no reason to fail a call that the store has answered. */
const HARMLESS = ['ERR_SHMKIT_TOO_LARGE', 'ERR_SHMKIT_TIMEOUT', 'ERR_SHMKIT_CLOSED'];

async function tryToCache(storage: SharedStorage, write: () => unknown): Promise<void> {
  try {
    await whenFree(storage, write);
  } catch (error) {
    if (!HARMLESS.includes((error as ShmkitError).code)) throw error;
  }
}

function checkStore(store: unknown): void {
  const has = (name: string) =>
    typeof (Object(store) as Record<string, unknown>)[name] === 'function';
  if (has('get') && has('put') && (has('del') || has('remove'))) return;
  throw wrongType('store', 'an object with the functions get, put, and del or remove', store);
}

/** A shared cache in front of a database. The two agree, however workers race or die. */
export class WriteThroughCache<V = unknown, K extends Key = Key> {
  readonly #cache: SharedCache<V>;
  readonly #store: BackingStore<V, K>;
  readonly #codec: ValueCodec<V>;
  readonly #reader: ValueReader<V>;
  readonly #storage: SharedStorage;
  readonly #locks: KeyLocks;

  /** Puts the cache in front of the store. It has no state of its own, and nothing to close. */
  constructor(options: WriteThroughCacheOptions<V, K>) {
    const { cache, store } = checkOptions(options, ['cache', 'store']);
    if (!(cache instanceof SharedCache)) throw wrongType('cache', 'a SharedCache', cache);
    checkStore(store);
    this.#cache = cache as SharedCache<V>;
    this.#store = store as BackingStore<V, K>;
    const { storage, codec, reader } = this.#cache[CACHE_PARTS]();
    storage.assertOpen();
    this.#codec = codec;
    this.#reader = reader;
    this.#storage = storage;
    this.#locks = KeyLocks.of(storage);
  }

  /** The cached value, or else the store's, which is then cached. Absence is not cached. */
  async get(key: K, options?: WaitOptions): Promise<V | undefined> {
    const limits = checkWaitOptions(options);
    const hit = hurry(() => this.#cache.get(key));
    if (hit !== undefined && hit !== BUSY) return hit;
    const ownKey = pinned(key) as K;
    return this.#locks.run(ownKey, limits, () => this.#readThrough(ownKey, limits));
  }

  /** Writes a copy of the value to the store, and then to the cache if it fits. */
  async set(key: K, value: V, options?: WaitOptions): Promise<void> {
    const ownKey = pinned(checkKey(key)) as K;
    const limits = checkWaitOptions(options);
    const copy = this.#copy(value);
    await this.#locks.run(ownKey, limits, async () => {
      await this.#change(ownKey, limits, () => this.#store.put(ownKey, copy));
      await tryToCache(this.#storage, () => this.#cache.set(ownKey, copy));
    });
  }

  /** Removes the key from both. */
  async delete(key: K, options?: WaitOptions): Promise<void> {
    const ownKey = pinned(checkKey(key)) as K;
    const store = this.#store;
    const remove = () =>
      typeof store.del === 'function' ? store.del(ownKey) : store.remove?.(ownKey);
    const limits = checkWaitOptions(options);
    await this.#locks.run(ownKey, limits, () => this.#change(ownKey, limits, remove));
  }

  async #readThrough(key: K, limits: Limits): Promise<V | undefined> {
    const cachedMeanwhile = await whenFree(this.#storage, () => this.#cache.peek(key), limits);
    if (cachedMeanwhile !== undefined) return cachedMeanwhile;
    this.#store.resetReadTxn?.();
    const value = await this.#store.get(key);
    if (value === undefined) return undefined;
    const copy = this.#copy(value);
    await tryToCache(this.#storage, () => this.#cache.set(key, copy));
    return this.#reader.finish(copy);
  }

  /** Changes the store with the key out of the cache. A failure puts the old entry back. */
  async #change(key: K, limits: Limits, write: () => unknown): Promise<void> {
    const cache = this.#cache;
    const takeOut = () => ({ deadline: now() + (cache.ttl(key) ?? 0), old: cache.take(key) });
    const { deadline, old } = await whenFree(this.#storage, takeOut, limits);
    try {
      await write();
    } catch (error) {
      await tryToCache(this.#storage, () => {
        const ttl = deadline - now();
        if (old === undefined || ttl <= 0) return;
        // `expire` undoes the jitter that a write adds.
        if (cache.setIfAbsent(key, old, { ttl })) cache.expire(key, ttl);
      });
      throw error;
    }
    // A `fetch` on the cache takes no key lock, and may have read the old value meanwhile.
    await tryToCache(this.#storage, () => cache.delete(key));
  }

  /** The value as the cache would give it back. It throws for one that the cache cannot encode. */
  #copy(value: V): V {
    const payload = this.#codec.encode(value);
    return this.#codec.decodeCopy(this.#codec.tag, payload);
  }
}
