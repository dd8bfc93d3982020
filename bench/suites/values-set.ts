import { lmdbBatchWriter, writer } from '../cache/contestants';
import { filledLmdb } from '../cache/stores';
import { race } from '../harness/race';
import { speedup, type Row } from '../harness/row';
import type { Settings } from '../harness/suite';
import { codingRace, valueCache } from '../values/contestants';
import { hotWorkload, KINDS } from '../values/kinds';

/** Overwrites with each kind of value, against lmdb's in batches. */
export async function run({ quick, directory }: Settings): Promise<Row[]> {
  const rows: Row[] = [];
  for (const kind of KINDS) {
    const workload = hotWorkload(kind, quick);
    const cache = valueCache(workload, quick);
    // lmdb writes a long string faster as MessagePack than in its string encoding.
    const db = filledLmdb(workload, directory, 'msgpack');
    const [ours, lmdb] = await race(
      [writer('shmkit', cache, workload), lmdbBatchWriter(db, workload)],
      codingRace(kind, quick),
    );
    for (const store of [cache, db]) await store.close();
    rows.push(speedup(`set: ${kind.name}`, ours, lmdb, 1));
  }
  return rows;
}
