import { looping, reader, type Readable } from '../cache/contestants';
import { filledCache } from '../cache/stores';
import { largeKeyCount, stringWorkload, type Workload } from '../cache/workload';
import { race } from '../harness/race';
import { seededIntegers } from '../harness/random';
import { count } from '../harness/report';
import { speedup, type Row } from '../harness/row';
import type { Settings } from '../harness/suite';

// "No slower", less what two identical caches can differ by.
const NO_SLOWER = 0.95;

function missCounter(name: string, store: Readable<string>, workload: Workload) {
  return looping(name, store, workload, (store, { keys, order }, from, to) => {
    const mask = order.length - 1;
    let misses = 0;
    for (let i = from; i < to; i++) if (store.get(keys[order[i & mask]]) === undefined) misses++;
    return misses;
  });
}

/** A cache whose keys were replaced over and over, against a new one with the same entries. */
export async function run({ quick }: Settings): Promise<Row[]> {
  const operations = quick ? 20_000 : 10_000_000;
  const initial = stringWorkload(largeKeyCount(quick));
  const worn = filledCache(initial, { localBytes: 0 });
  const random = seededIntegers(1);
  const ids = Int32Array.from(initial.keys.keys());
  for (let i = 0; i < operations / 2; i++) {
    const slot = random(ids.length);
    if (!worn.delete(`user:${ids[slot]}`)) throw new Error(`user:${ids[slot]} was lost`);
    ids[slot] = ids.length + i;
    worn.set(`user:${ids[slot]}`, initial.values[slot]);
  }

  const present = { ...initial, keys: Array.from(ids, (id) => `user:${id}`) };
  const absent = { ...initial, keys: Array.from(ids, (id) => `none:${id}`) };
  const fresh = filledCache(present, { localBytes: 0 });
  const [hit, freshHit] = await race(
    [reader('worn', worn, present), reader('a new cache', fresh, present)],
    { quick },
  );
  const [miss, freshMiss] = await race(
    [missCounter('worn', worn, absent), missCounter('a new cache', fresh, absent)],
    { quick },
  );
  const after = `after ${count(operations)} sets and deletes, ${initial.label}`;
  return [
    speedup(`hit ${after}`, hit, freshHit, NO_SLOWER),
    speedup(`miss ${after}`, miss, freshMiss, NO_SLOWER),
  ];
}
