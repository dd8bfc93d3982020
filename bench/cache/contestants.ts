import type { RootDatabase } from 'lmdb';
import { ownCopy } from '../harness/own-copy';
import type { Contestant } from '../harness/race';
import { checkedKeys, type Workload } from './workload';

/** Anything with a synchronous `get`. */
export interface Readable<V> {
  get(key: string): V | undefined;
}

/** A loop over some operations of a workload. It is compiled apart, as `ownCopy` describes. */
export type Loop<S, W> = (store: S, workload: W, from: number, to: number) => unknown;

/** How many requests an asynchronous store is given at once. */
export const IN_FLIGHT = 100;

/** A contestant that runs its own copy of `loop`. */
export function looping<S extends Readable<unknown>, W extends Workload<unknown>>(
  name: string,
  store: S,
  workload: W,
  loop: Loop<S, W>,
): Required<Contestant> {
  const copy = ownCopy(loop);
  return {
    name,
    run: (from, to) => copy(store, workload, from, to),
    contents: () => checkedKeys(workload).map((key) => store.get(key)),
  };
}

/** Reads strings, and sums one character of each. A miss throws. */
export function reader(name: string, store: Readable<string>, workload: Workload) {
  return looping(name, store, workload, (store, { keys, order }, from, to) => {
    const mask = order.length - 1;
    let sum = 0;
    for (let i = from; i < to; i++) {
      sum += (store.get(keys[order[i & mask]]) as string).charCodeAt(i & 63);
    }
    return sum;
  });
}

/** Does the work of {@link reader} on an asynchronous store, with {@link IN_FLIGHT} requests out. */
export function asyncReader(
  name: string,
  store: { get(key: string): Promise<string | null | undefined> },
  workload: Workload,
): Required<Contestant> {
  const { keys, order } = workload;
  const mask = order.length - 1;
  return {
    name,
    async run(from, to) {
      let next = from;
      let sum = 0;
      const client = async () => {
        for (let i = next++; i < to; i = next++) {
          const value = await store.get(keys[order[i & mask]]);
          sum += (value as string).charCodeAt(i & 63);
        }
      };
      await Promise.all(Array.from({ length: IN_FLIGHT }, client));
      return sum;
    },
    contents: () => Promise.all(checkedKeys(workload).map((key) => store.get(key))),
  };
}

/** Overwrites entries with other values of the workload. */
export function writer<V>(
  name: string,
  store: Readable<V> & { set(key: string, value: V): unknown },
  workload: Workload<V>,
): Contestant {
  return looping(name, store, workload, (store, { keys, values, order }, from, to) => {
    const mask = order.length - 1;
    for (let i = from; i < to; i++) store.set(keys[order[i & mask]], values[i & 511]);
  });
}

/** Does the work of {@link writer} on lmdb, in a transaction for each write. */
export function lmdbWriter<V>(db: RootDatabase<V, string>, workload: Workload<V>): Contestant {
  return looping('lmdb putSync', db, workload, (db, { keys, values, order }, from, to) => {
    const mask = order.length - 1;
    for (let i = from; i < to; i++) db.putSync(keys[order[i & mask]], values[i & 511]);
  });
}

/** Does the work of {@link writer} on lmdb, in one transaction for each batch. */
export function lmdbBatchWriter<V>(db: RootDatabase<V, string>, workload: Workload<V>): Contestant {
  const single = lmdbWriter(db, workload);
  return {
    ...single,
    name: 'lmdb, batched',
    run: (from, to) => db.transactionSync(() => single.run(from, to)),
  };
}
