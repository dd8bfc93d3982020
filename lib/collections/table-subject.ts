import { active } from '../backend/loader';
import { Condition, type Key, type Payload, Policy, type Table } from '../backend/table';
import { type EntryReader, Form } from '../snapshots/entries';
import type { Batch, Destination, Subject } from '../snapshots/subject';
import { whenFree } from '../sync/hurry';
import type { TableStore } from './table-store';

/** A header of 32 bytes, the padding of key and value, and a remainder too small to split off. */
const OVERHEAD_BYTES = 72;

function destination(holder: { readonly table: Table }): Destination {
  return {
    put: (key, tag, value, ttl) =>
      holder.table.put(key, tag, value, ttl, Condition.Always) === true,
    room() {
      const { size, entryBytes, capacityBytes } = holder.table.stats();
      return { size, usedBytes: entryBytes, capacityBytes };
    },
  };
}

async function* batches(store: TableStore): AsyncGenerator<Batch> {
  for (let cursor = 0; cursor !== -1;) {
    yield await whenFree(store.storage, () => {
      const rows: (Key | Payload)[] = [];
      const ttls: number[] = [];
      cursor = store.table.scanWithTtls(cursor, rows, ttls);
      return { rows, ttls };
    });
  }
}

function isMember({ tag, valueForm, valueBytes, deadline }: EntryReader): boolean {
  return tag === 0 && valueForm === Form.Latin1 && valueBytes === 0 && deadline === Infinity;
}

/** A map, set or cache. */
export function tableSubject(store: TableStore): Subject {
  const { storage, shape } = store;
  storage.assertOpen();
  const isSet = storage.terms.kindName === 'SharedSet';
  return {
    ...destination(store),
    kind: isSet ? 'SharedSet' : 'SharedMap',
    storage,
    evicts: shape.policy !== Policy.Refuse,
    shards: shape.shards,
    maxEntryBytes: shape.maxEntryBytes,
    overheadBytes: OVERHEAD_BYTES,
    batches: () => batches(store),
    allows: isSet ? isMember : () => true,
    twin(segment) {
      const table = active.table(segment, shape, Infinity);
      return { ...destination({ table }), close: () => table.close() };
    },
  };
}
