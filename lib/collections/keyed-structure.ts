import type { Key, TableStats } from '../backend/table';
import { checkKey } from '../checks/keys';
import { SharedStructure, SUMMARY } from '../sharing/shared-structure';
import type { SharedStats } from '../sharing/storage';
import { snapshots } from './snapshots';
import type { TableStore } from './table-store';
import { tableSubject } from './table-subject';

/** The figures of a set, and the first of those of a map or cache. */
export interface CollectionStats extends SharedStats {
  /** The number of entries. */
  size: number;
  /** The share of the room for entries that is in use, from 0 to 1. */
  loadFactor: number;
}

/** @internal The method that picks a class's own figures from those of its table. */
export const FIGURES = Symbol('figures');

/** What a set, a map and a cache have in common. */
export abstract class KeyedStructure<
  Stats extends CollectionStats,
  K extends Key = Key,
> extends SharedStructure {
  readonly #store: TableStore;

  /** @internal */
  constructor(store: TableStore) {
    super(store.storage);
    this.#store = store;
  }

  /** The number of entries. One that has expired counts until it is removed. */
  get size(): number {
    return this.#store.table.size();
  }

  /** Whether the key is there. This does not count as a use. */
  has(key: K): boolean {
    return this.#store.table.has(checkKey(key));
  }

  /** Removes a key, and returns whether it was there. */
  delete(key: K): boolean {
    return this.#store.table.remove(checkKey(key));
  }

  /** Removes everything. */
  clear(): void {
    this.#store.table.clear();
  }

  /** The keys, in no set order. One that is there throughout is yielded exactly once. */
  keys(): IterableIterator<K> {
    return this.#store.scan(false, (found, at) => found[at] as K);
  }

  /** Writes the entries to a file, which is replaced whole or not at all. Others may write meanwhile. */
  async save(path: string | URL): Promise<void> {
    await snapshots().saveSnapshot(tableSubject(this.#store), path);
  }

  /**
   * Adds the entries of a file that `save` wrote, as if each were written anew. A damaged file
   * is `CORRUPT` and one that does not fit is `FULL`, before anything changes.
   */
  async load(path: string | URL): Promise<void> {
    await snapshots().loadSnapshot(tableSubject(this.#store), path);
  }

  /** The current figures, summed over everyone who shares the structure. */
  override stats(): Stats {
    const table = this.#store.table.stats();
    return {
      ...super.stats(),
      usedBytes: table.entryBytes,
      size: table.size,
      loadFactor: table.entryBytes / table.capacityBytes,
      ...this[FIGURES]?.(table),
    } as Stats;
  }

  /** @internal */
  [FIGURES]?(table: TableStats): Omit<Stats, keyof CollectionStats>;

  /** @internal */
  [SUMMARY](): object {
    // Not `size`: logging should not queue behind a paused writer with other shards' locks in hand.
    return { size: this.#store.table.stats().size };
  }
}
