import type { TableLayout } from '../collections/table-layout';
import { TableStore } from '../collections/table-store';
import type { Membership } from '../core/membership';
import { tailBytes } from './cache-layout';
import { CacheTable } from './cache-table';

/** One object's access to the table of a cache. */
export class CacheStore extends TableStore {
  declare table: CacheTable;

  constructor(member: Membership<TableLayout>) {
    super(member, tailBytes(member.terms.layout));
    this.table = new CacheTable(this.table, member);
  }
}
