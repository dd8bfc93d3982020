import { filledLru } from '../cache/stores';
import { race } from '../harness/race';
import { slowdown, type Row } from '../harness/row';
import type { Settings } from '../harness/suite';
import { valueCache, valueReader } from '../values/contestants';
import { hotWorkload, KINDS } from '../values/kinds';

const HOUR = 3_600_000;

/** Hot reads that make no copy, against an unshared cache with the same ttl. */
export async function run({ quick }: Settings): Promise<Row[]> {
  const rows: Row[] = [];
  for (const kind of KINDS) {
    const workload = hotWorkload(kind, quick);
    // A string cannot be changed, so it needs no option.
    const frozen = kind.family !== 'page';
    for (const ttl of [undefined, HOUR]) {
      const cache = valueCache(workload, quick, { frozen, ttl });
      const [ours, lru] = await race(
        [
          valueReader('shmkit', cache, workload),
          valueReader('lru-cache', filledLru(workload, ttl), workload),
        ],
        { quick, sampleSeconds: 0.03 },
      );
      cache.close();
      const what = `hot get, ${frozen ? 'frozen' : 'default'}${ttl ? ', ttl' : ''}: ${kind.name}`;
      rows.push(slowdown(what, ours, lru, 1.3));
    }
  }
  return rows;
}
