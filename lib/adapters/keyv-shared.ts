import { EventEmitter } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { KeyvStoreAdapter, StoredData } from 'keyv';
import { type Key, MAX_TTL } from '../backend/table';
import { SharedCache, type SharedCacheOptions } from '../cache/shared-cache';
import { checkIterable, wrongType } from '../checks/arguments';

/** Options of `new KeyvShared`: those of the `SharedCache` behind it. */
export type KeyvSharedOptions = SharedCacheOptions<unknown>;

/** `clear` lets the event loop turn after this many keys. */
const KEYS_PER_TURN = 4096;

/** The length keeps the namespaces `a` and `a:b` apart. */
function prefixOf(namespace: unknown = ''): string {
  if (typeof namespace !== 'string') throw wrongType('namespace', 'a string', namespace);
  return `${namespace.length}:${namespace}`;
}

const isUnder = (prefix: string, key: Key): key is string =>
  typeof key === 'string' && key.startsWith(prefix);

/** A Keyv 5 store on a `SharedCache`. Give each Keyv a store object of its own. */
export class KeyvShared extends EventEmitter implements KeyvStoreAdapter {
  /** Keyv 5 offers `iterator()` only for a dialect on its own list, so this borrows one. */
  readonly opts = { dialect: 'sqlite' };
  /** Set by Keyv. Namespaces in one cache are apart, with or without `useKeyPrefix`. */
  namespace: string | undefined;
  /** The cache, for its `stats()`. Its keys are the store's own business. */
  readonly cache: SharedCache;

  /** Creates the cache, or attaches to the one of that name. */
  constructor(options: KeyvSharedOptions) {
    super();
    this.cache = new SharedCache(options);
  }

  /** The stored value, or `undefined`. */
  async get<Value>(key: string): Promise<StoredData<Value> | undefined> {
    return this.cache.get(this.#stored(key)) as StoredData<Value> | undefined;
  }

  /** The stored value of each key in turn. */
  async getMany<Value>(keys: string[]): Promise<StoredData<Value | undefined>[]> {
    const stored = Array.from(checkIterable('keys', keys), (key) => this.#stored(key));
    return this.cache.getMany(stored) as StoredData<Value>[];
  }

  /** Stores a value for `ttl` milliseconds. Without one, or with 0, the cache's own `ttl` applies. */
  async set(key: string, value: unknown, ttl?: number): Promise<boolean> {
    const stored = this.#stored(key);
    if (ttl != null && typeof ttl !== 'number') throw wrongType('ttl', 'a number', ttl);
    // Keyv takes any number, and a negative one means that the value has expired already.
    if (!ttl) this.cache.set(stored, value);
    else if (ttl < 0) this.cache.delete(stored);
    else this.cache.set(stored, value, { ttl: ttl > MAX_TTL ? Infinity : ttl });
    return true;
  }

  /** Whether the key is there. */
  async has(key: string): Promise<boolean> {
    return this.cache.has(this.#stored(key));
  }

  /** Removes a key, and returns whether it was there. */
  async delete(key: string): Promise<boolean> {
    return this.cache.delete(this.#stored(key));
  }

  /** Removes the keys of this namespace. It walks the whole cache, and is not atomic. */
  async clear(): Promise<void> {
    const prefix = prefixOf(this.namespace);
    let seen = 0;
    for (const key of this.cache.keys()) {
      if (isUnder(prefix, key)) this.cache.delete(key);
      if (++seen % KEYS_PER_TURN === 0) await nextTurn();
    }
  }

  /** The `[key, value]` pairs of a namespace, in no set order. */
  async *iterator<Value>(
    namespace = this.namespace,
  ): AsyncGenerator<(string | Awaited<Value> | undefined)[], void> {
    const prefix = prefixOf(namespace);
    for (const [key, value] of this.cache) {
      if (isUnder(prefix, key)) yield [key.slice(prefix.length), value as Awaited<Value>];
    }
  }

  /** Closes the cache. The last to close frees it. */
  async disconnect(): Promise<void> {
    this.cache.close();
  }

  #stored(key: unknown): string {
    if (typeof key !== 'string') throw wrongType('key', 'a string', key);
    return prefixOf(this.namespace) + key;
  }
}
