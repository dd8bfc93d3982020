import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { open, type RootDatabase } from 'lmdb';
import { LRUCache } from 'lru-cache';
import { SharedCache, type SharedCacheOptions } from 'shmkit';
import type { Workload } from './workload';

/** The options of a cache that suites vary. */
export type CacheOptions = Partial<
  Pick<SharedCacheOptions<unknown>, 'maxBytes' | 'ttl' | 'frozen' | 'localBytes'>
>;

type Encoding = 'string' | 'msgpack';

let caches = 0;

/** Writes all of a workload's entries. */
export function fill<V, S extends { set(key: string, value: V): unknown }>(
  store: S,
  { keys, values }: Workload<V>,
): S {
  keys.forEach((key, id) => store.set(key, values[id]));
  return store;
}

/** A named cache that holds the workload, with room to spare. */
export function filledCache<V>(workload: Workload<V>, options: CacheOptions = {}): SharedCache<V> {
  const { keys, values } = workload;
  const cache = new SharedCache<V>({
    name: `cache-${process.pid}-${++caches}`,
    // The fixed part gives the default `localBytes` room for all of 1,000 short strings.
    maxBytes: 2 ** 22 + keys.length * 2 * JSON.stringify(values[0]).length,
    // Lets the fallback be measured too.
    allowUnshared: true,
    ...options,
  });
  fill(cache, workload);
  if (cache.size !== keys.length) {
    throw new Error(`the cache holds ${cache.size} of ${keys.length} entries`);
  }
  return cache;
}

/** An `lru-cache` that holds the workload. It has no size tracking to slow it. */
export function filledLru<V>(workload: Workload<V>, ttl?: number): LRUCache<string, V & {}> {
  const lru = new LRUCache<string, V & {}>({ max: workload.keys.length, ttl });
  return fill(lru, workload as Workload<V & {}>);
}

/**
 * Opens an lmdb for the workload's values, with durability off. Its `cache` option stays off too:
 * that is a private map, which does not see the writes of other processes.
 */
export function openLmdb<V>(
  path: string,
  { values }: Workload<V>,
  encoding: Encoding = typeof values[0] === 'string' ? 'string' : 'msgpack',
): RootDatabase<V, string> {
  return open<V, string>({
    path,
    noSubdir: false,
    noSync: true,
    overlappingSync: false,
    useWritemap: true,
    noMemInit: true,
    // Sparse, and large enough that it never has to grow.
    mapSize: 2 ** 30,
    ...(encoding === 'string'
      ? { encoding }
      : // The default of 32 shared structures is too few for documents of many shapes.
        { sharedStructuresKey: Symbol.for('structures'), maxSharedStructures: 1_000 }),
  });
}

/** Writes all of a workload's entries in one transaction. */
export function fillLmdb<V>(db: RootDatabase<V, string>, { keys, values }: Workload<V>): typeof db {
  db.transactionSync(() => keys.forEach((key, id) => db.putSync(key, values[id])));
  return db;
}

/** A new lmdb under `directory` that holds the workload. */
export function filledLmdb<V>(
  workload: Workload<V>,
  directory: string,
  encoding?: Encoding,
): RootDatabase<V, string> {
  return fillLmdb(openLmdb(mkdtempSync(join(directory, 'lmdb-')), workload, encoding), workload);
}
