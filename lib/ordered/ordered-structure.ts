import type { CollectionStats } from '../collections/keyed-structure';
import { snapshots } from '../collections/snapshots';
import { SharedStructure, SUMMARY } from '../sharing/shared-structure';
import type { OrderedStore } from './ordered-store';
import { orderedSubject } from './ordered-subject';

/** What a sorted set, a sorted map and a priority queue have in common. */
export abstract class OrderedStructure extends SharedStructure {
  readonly #store: OrderedStore;

  /** @internal */
  constructor(store: OrderedStore) {
    super(store.storage);
    this.#store = store;
  }

  /** The number of entries. */
  get size(): number {
    return this.#store.ordered.size();
  }

  /**
   * The most stored bytes of one entry: an eighth of `maxBytes`. A score or a priority takes eight
   * of them. More is `TOO_LARGE`.
   */
  get maxEntryBytes(): number {
    return this.#store.maxEntryBytes;
  }

  /** Removes everything. */
  clear(): void {
    this.#store.ordered.clear();
  }

  /** Writes the entries to a file, which is replaced whole or not at all. Others may write meanwhile. */
  async save(path: string | URL): Promise<void> {
    await snapshots().saveSnapshot(orderedSubject(this.#store), path);
  }

  /**
   * Adds the entries of a file that `save` wrote, as if each were written anew. A damaged file
   * is `CORRUPT` and one that does not fit is `FULL`, before anything changes.
   */
  async load(path: string | URL): Promise<void> {
    await snapshots().loadSnapshot(orderedSubject(this.#store), path);
  }

  /** The current figures, which are the same for everyone who shares the structure. */
  override stats(): CollectionStats {
    const { size, usedBytes, capacityBytes } = this.#store.ordered.stats();
    return { ...super.stats(), usedBytes, size, loadFactor: usedBytes / capacityBytes };
  }

  /** @internal */
  [SUMMARY](): object {
    return { size: this.size };
  }
}
