// eslint-disable-next-line @typescript-eslint/ban-ts-comment
/** @ts-ignore This comment reaches the declarations, where Node's types may be missing. */
import { EventEmitter } from 'node:events';
import { type Key, MAX_TTL } from '../backend/table';
import { SharedCache, type SharedCacheOptions } from '../cache/shared-cache';
import { checkIterable, outOfRange, wrongType } from '../checks/arguments';
import { nextTurn } from '../sync/timers';
import { keyNamed, nameOfKey } from './map-keys';

/** What Keyv stores: a value, or a value with its deadline. */
type StoredData<Value> = Value | { value?: Value; expires?: number | undefined } | undefined;

/** Options of `new KeyvShared`: those of the `SharedCache` behind it. */
export type KeyvSharedOptions = SharedCacheOptions<unknown>;

/** `clear` lets the event loop turn after this many keys. */
const KEYS_PER_TURN = 4096;

/** The most keys of one `getMany`. */
const MAX_KEYS = 2 ** 24;

/** What the stored keys of a namespace start with: those that are strings, and the others. */
function prefixesOf(given: unknown): { text: string; other: string } {
  const namespace = typeof given === 'number' ? String(given) : (given ?? '');
  if (typeof namespace !== 'string') throw wrongType('namespace', 'a string', namespace);
  // The length keeps the namespaces `a` and `a:b` apart.
  return { text: `${namespace.length}:${namespace}`, other: `${namespace.length}#${namespace}` };
}

const isUnder = (prefix: string, key: Key) => typeof key === 'string' && key.startsWith(prefix);

/** Keyv 6 leaves namespaces to a store only if it has these, and they are `async` functions. */
const batchMethodsOf = (store: KeyvShared) => ({
  hasMany: async (keys: string[]) => Promise.all(keys.map((key) => store.has(key))),
  deleteMany: async (keys: string[]) => Promise.all(keys.map((key) => store.delete(key))),
  setMany: async (entries: { key: string; value: unknown; ttl?: number }[]) =>
    Promise.all(entries.map(({ key, value, ttl }) => store.set(key, value, ttl))),
});

/** A store for Keyv 5 or 6 on a `SharedCache`. Give each Keyv a store object of its own. */
export class KeyvShared extends EventEmitter {
  /** Keyv 5 offers `iterator()` only for a dialect on its own list, so this borrows one. */
  readonly opts = { dialect: 'sqlite' };
  /** Set by Keyv. Namespaces in one cache are apart, with or without `useKeyPrefix`. */
  namespace: string | undefined = undefined;
  /** The cache, for its `stats()`. Its keys are the store's own business. */
  readonly cache: SharedCache;
  #servesKeyv6 = false;

  /** Creates the cache, or attaches to the one of that name. */
  constructor(options: KeyvSharedOptions) {
    super();
    this.cache = new SharedCache(options);
  }

  /**
   * @internal Keyv 6 reads this before it looks for methods, and Keyv 5 never does. Keyv 5 must not
   * find the batch methods: it would skip its hooks, and it wants another result of `deleteMany`.
   * Declaring nothing makes Keyv 6 pass a ttl, as Keyv 5 does, and not a deadline.
   */
  get capabilities(): undefined {
    if (!this.#servesKeyv6) Object.assign(this, batchMethodsOf(this));
    this.#servesKeyv6 = true;
    return undefined;
  }

  /** The stored value, or `undefined`. */
  async get<Value>(key: string): Promise<StoredData<Value> | undefined> {
    return this.cache.get(this.#stored(key)) as StoredData<Value> | undefined;
  }

  /** The stored value of each key in turn. */
  async getMany<Value>(keys: string[]): Promise<StoredData<Value | undefined>[]> {
    if (Array.isArray(keys) && keys.length > MAX_KEYS) {
      throw outOfRange('keys', `at most ${MAX_KEYS}`, keys);
    }
    const stored = Array.from(checkIterable('keys', keys), (key) => this.#stored(key));
    return this.cache.getMany(stored) as StoredData<Value>[];
  }

  /**
   * Stores a value for `ttl` milliseconds. Without one, or with 0, the cache's own `ttl` applies.
   * If the value is refused, the key's old value is removed.
   */
  async set(key: string, value: unknown, ttl?: number): Promise<boolean> {
    const stored = this.#stored(key);
    // Keyv ignores a ttl that is not a number, and a negative one has expired already.
    const lifetime = typeof ttl === 'number' ? ttl : 0;
    try {
      if (!lifetime) this.cache.set(stored, value);
      else if (lifetime < 0) this.cache.delete(stored);
      else this.cache.set(stored, value, { ttl: lifetime > MAX_TTL ? Infinity : lifetime });
    } catch (error) {
      // Keyv hides the error by default, so the app takes the old value for replaced.
      this.cache.delete(stored);
      throw error;
    }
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
    const { text, other } = prefixesOf(this.namespace);
    let seen = 0;
    for (const key of this.cache.keys()) {
      if (isUnder(text, key) || isUnder(other, key)) this.cache.delete(key);
      if (++seen % KEYS_PER_TURN === 0) await nextTurn();
    }
  }

  /** The `[key, value]` pairs of a namespace, in no set order. */
  async *iterator<Value>(
    namespace = this.namespace,
  ): AsyncGenerator<(string | Awaited<Value> | undefined)[], void> {
    const { text, other } = prefixesOf(namespace);
    for (const [key, value] of this.cache) {
      if (!isUnder(text, key) && !isUnder(other, key)) continue;
      const name = (key as string).slice(text.length);
      yield [isUnder(text, key) ? name : (keyNamed(name) as string), value as Awaited<Value>];
    }
  }

  /** Closes the cache. The last to close frees it. */
  async disconnect(): Promise<void> {
    this.cache.close();
  }

  #stored(key: unknown): string {
    const { text, other } = prefixesOf(this.namespace);
    // Under a namespace, Keyv 6 on a Map turns every key into text. Keyv 5 does that itself.
    const isText = typeof key === 'string' || (this.#servesKeyv6 && this.namespace);
    return isText ? text + String(key) : other + nameOfKey(key);
  }
}
