import type { SharedCache } from 'shmkit';
import { looping, type Readable } from '../cache/contestants';
import { filledCache, type CacheOptions } from '../cache/stores';
import { ownCopy } from '../harness/own-copy';
import type { RaceOptions } from '../harness/race';
import type { Kind, ValueWorkload } from './kinds';

/** A cache that holds the workload, and is large enough for the greatest default `localBytes`. */
export function valueCache<V>(
  workload: ValueWorkload<V>,
  quick: boolean,
  options: CacheOptions = {},
): SharedCache<V> {
  return filledCache(workload, { maxBytes: quick ? '16MB' : '256MB', ...options });
}

/** Builds each key, as a server does, and uses the value. A miss throws. */
export function valueReader<V>(name: string, store: Readable<V>, workload: ValueWorkload<V>) {
  const own = { ...workload, use: ownCopy(workload.use) };
  return looping(name, store, own, (store, { order, use }, from, to) => {
    const mask = order.length - 1;
    let sum = 0;
    for (let i = from; i < to; i++) sum += use(store.get(`user:${order[i & mask]}`) as V);
    return sum;
  });
}

/** Short turns, and batches that fit in one when each operation encodes or decodes. */
export function codingRace({ family }: Kind, quick: boolean): RaceOptions {
  return { quick, batch: family === 'row' ? 10_000 : 1_000, sampleSeconds: 0.04 };
}
