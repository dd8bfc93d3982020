import { active } from '../backend/loader';
import type { Key, Payload, Refusal, Table, TableShape } from '../backend/table';
import { show } from '../checks/arguments';
import type { SharedStorage } from '../sharing/shared-storage';
import { refusalError } from './refusals';
import { type TableLayout, tableShape } from './table-layout';
import type { PayloadStore } from './value-updates';

/** One object's access to a backend table. */
export class TableStore implements PayloadStore<Key> {
  /**
   * Throws `CLOSED` once the object is closed. User code (a getter, codec, callback or iterator)
   * can close it, so run such code first and read this field afterwards.
   */
  table: Table;
  readonly storage: SharedStorage<TableLayout>;
  readonly shape: TableShape;
  readonly #lastTag: Uint8Array;

  /** The last `tailBytes` of the payload are left to the caller. */
  constructor(storage: SharedStorage<TableLayout>, tailBytes = 0) {
    const shape = tableShape(storage.terms.layout, tailBytes);
    this.table = storage.primitive('table', (segment, lockTimeout) =>
      active.table(segment, shape, lockTimeout),
    );
    this.storage = storage;
    this.shape = shape;
    this.#lastTag = this.table.lastTag;
    storage.onClose((closed) => (this.table = closed));
  }

  /** The tag of the payload that the table last returned. */
  get lastTag(): number {
    return this.#lastTag[0];
  }

  peek(key: Key): Payload | undefined {
    return this.table.peek(key);
  }

  take(key: Key): Payload | undefined {
    return this.table.take(key);
  }

  swap(key: Key, oldTag: number, old: Payload, tag: number, value: Payload): boolean {
    return this.accepted(this.table.swap(key, oldTag, old, tag, value), key);
  }

  /** Passes on the result of a write, or throws if it is a refusal. */
  accepted<T extends boolean | number>(result: T | Refusal, key?: Key): T {
    if (typeof result === 'string') throw this.#refusalError(result, key);
    return result;
  }

  /** Walks the table. `pick` builds an item from the key at `at`, and the tag and payload after it. */
  scan<T>(
    withValues: boolean,
    pick: (found: readonly (Key | Payload)[], at: number) => T,
  ): IterableIterator<T> {
    this.storage.assertOpen();
    return this.#steps(withValues, pick);
  }

  *#steps<T>(
    withValues: boolean,
    pick: (found: readonly (Key | Payload)[], at: number) => T,
  ): IterableIterator<T> {
    for (let cursor = 0; cursor !== -1;) {
      const found: (Key | Payload)[] = [];
      cursor = this.table.scan(cursor, withValues, found);
      for (let at = 0; at < found.length; at += withValues ? 3 : 1) {
        yield pick(found, at);
        this.storage.assertOpen();
      }
    }
  }

  #refusalError(refusal: Refusal, key: Key | undefined): Error {
    const { label, terms } = this.storage;
    const entry = key === undefined ? 'an entry of the batch' : `the entry for key ${show(key)}`;
    return refusalError(refusal, entry, {
      ...terms.layout,
      label,
      maxEntryBytes: this.shape.maxEntryBytes,
    });
  }
}
