import type { TableLayout } from '../collections/table-layout';
import { TableStore } from '../collections/table-store';
import type { SharedStorage } from '../sharing/shared-storage';
import { tailBytes } from './cache-layout';
import { CacheTable } from './cache-table';

/** One object's access to the table of a cache. */
export class CacheStore extends TableStore {
  declare table: CacheTable;

  constructor(storage: SharedStorage<TableLayout>) {
    super(storage, tailBytes(storage.terms.layout));
    this.table = new CacheTable(this.table, storage);
  }
}
