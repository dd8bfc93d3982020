import { join } from 'node:path';
import { backend, SharedCache } from 'shmkit';
import { zipfRanks } from '../../examples/cluster-cache/workload';
import { looping, type Readable } from '../cache/contestants';
import { fillLmdb, filledLru, openLmdb } from '../cache/stores';
import { largeKeyCount } from '../cache/workload';
import { ownCopy } from '../harness/own-copy';
import { race, type Contestant } from '../harness/race';
import { Remote, split } from '../harness/remote';
import { speedup, type Row } from '../harness/row';
import type { Settings } from '../harness/suite';
import { valueCache } from '../values/contestants';
import { DATED_ROW, valueWorkload, type ValueWorkload } from '../values/kinds';

const SKEW = 0.99;
const LMDB_BATCH = 100;
const NAMES = ['frozen', 'default', 'lmdb, batched', 'lru-cache in each process'] as const;

type Store = Readable<unknown> & { set(key: string, value: unknown): unknown };

/** A write stores the key's value again, so that answers do not depend on the interleaving. */
function mixer(name: string, store: Store, workload: ValueWorkload) {
  const own = { ...workload, use: ownCopy(workload.use) };
  return looping(name, store, own, (store, { values, order, use }, from, to) => {
    const mask = order.length - 1;
    let sum = 0;
    for (let i = from; i < to; i++) {
      const id = order[i & mask];
      if (i % 20 === 0) store.set(`user:${id}`, values[id]);
      else sum += use(store.get(`user:${id}`));
    }
    return sum;
  });
}

/** Holds writes back and commits them together, so that the write lock is seldom taken. */
function batching(db: ReturnType<typeof openLmdb>): Store {
  const pending: [string, unknown][] = [];
  const commit = () => pending.splice(0).forEach(([key, value]) => db.putSync(key, value));
  return {
    get: (key) => db.get(key),
    set: (key, value) => pending.push([key, value]) === LMDB_BATCH && db.transactionSync(commit),
  };
}

let local: Contestant[];

/** The part of each process. A contestant is given by its place in `NAMES`. */
export const worker = {
  attach(cacheNames: string[], lmdbPath: string, size: number): void {
    const order = zipfRanks(2 ** Math.ceil(Math.log2(size * 10)), size, SKEW, 1);
    const workload = { ...valueWorkload(DATED_ROW, size), order };
    const stores = [
      SharedCache.open(cacheNames[0], { frozen: true }),
      SharedCache.open(cacheNames[1]),
      batching(openLmdb(lmdbPath, workload)),
      filledLru(workload),
    ];
    local = stores.map((store, i) => mixer(NAMES[i], store, workload));
  },
  mix: (which: number, from: number, to: number) => local[which].run(from, to) as number,
  contents: (which: number) => local[which].contents?.(),
};

/** Two processes read and write rows whose popularity follows Zipf's law. */
export async function run({ quick, directory }: Settings): Promise<Row[]> {
  if (backend.name !== 'native') return [{ what: 'Zipf', skipped: 'needs the native backend' }];
  const size = largeKeyCount(quick);
  const workload = valueWorkload(DATED_ROW, size);
  const caches = [0, 1].map(() => valueCache(workload, quick));
  const path = join(directory, 'lmdb');
  await fillLmdb(openLmdb(path, workload), workload).close();

  const pair = [0, 1].map(() => Remote.process<typeof worker>(__filename));
  const cacheNames = caches.map(({ name }) => name as string);
  await Promise.all(pair.map((member) => member.call('attach', cacheNames, path, size)));
  const [frozen, copy, ...peers] = await race(
    NAMES.map((name, which) => ({
      name,
      run: (from, to) => split(pair, from, to, (member, a, b) => member.call('mix', which, a, b)),
      contents: () => pair[0].call('contents', which),
    })),
    { quick, batch: 100_000 },
  );
  await Promise.all(pair.map((member) => member.stop()));
  for (const cache of caches) cache.close();
  return [frozen, copy].flatMap((ours) => peers.map((peer) => speedup(ours.name, ours, peer)));
}
