import { filledLmdb } from '../cache/stores';
import { race } from '../harness/race';
import { speedup, type Row } from '../harness/row';
import type { Settings } from '../harness/suite';
import { codingRace, valueCache, valueReader } from '../values/contestants';
import { hotWorkload, KINDS, type Kind } from '../values/kinds';

const HOT_TARGETS: Partial<Record<Kind['family'], number>> = { row: 4, document: 1.5 };

/** Reads that give the caller a copy, with and without decoded values, against lmdb. */
export async function run({ quick, directory }: Settings): Promise<Row[]> {
  const hotRows: Row[] = [];
  const coldRows: Row[] = [];
  for (const kind of KINDS) {
    const workload = hotWorkload(kind, quick);
    const caches = [{}, { localBytes: 0 }].map((options) => valueCache(workload, quick, options));
    const db = filledLmdb(workload, directory);
    const [hot, cold, lmdb] = await race(
      [
        valueReader('shmkit', caches[0], workload),
        valueReader('shmkit, localBytes 0', caches[1], workload),
        valueReader('lmdb', db, workload),
      ],
      codingRace(kind, quick),
    );
    for (const store of [...caches, db]) await store.close();
    hotRows.push(speedup(`hot get: ${kind.name}`, hot, lmdb, HOT_TARGETS[kind.family]));
    coldRows.push(speedup(`cold get: ${kind.name}`, cold, lmdb, 1));
  }
  return [...hotRows, ...coldRows];
}
