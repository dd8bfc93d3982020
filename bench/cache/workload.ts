import { seededIntegers } from '../harness/random';
import { count } from '../harness/report';

/** The length of a string value. */
export const VALUE_BYTES = 100;

/** Entries, and the order in which operations visit them. */
export interface Workload<V = string> {
  /** Such as `1,000 keys`. */
  readonly label: string;
  readonly keys: readonly string[];
  readonly values: readonly V[];
  /** Uniformly random indices into `keys`. Its length is a power of two, so a mask wraps it. */
  readonly order: Int32Array;
}

/** The numbers of keys that most rows are measured at. */
export function keyCounts(quick: boolean): number[] {
  return [1_000, largeKeyCount(quick)];
}

/** A number of keys that outgrows a core's own caches. */
export function largeKeyCount(quick: boolean): number {
  return quick ? 5_000 : 100_000;
}

/** Keys `user:0`, `user:1`, ... with strings of random letters. The same in every process. */
export function stringWorkload(size: number): Workload {
  const random = seededIntegers(size);
  const letters = Buffer.alloc(size + VALUE_BYTES).map(() => 97 + random(26)) as Buffer;
  const visits = 2 ** Math.max(16, Math.ceil(Math.log2(size * 4)));
  return {
    label: `${count(size)} keys`,
    keys: Array.from({ length: size }, (_, id) => `user:${id}`),
    // Decoding makes flat strings; a slice or a concatenation would be a pointer to follow.
    values: Array.from({ length: size }, (_, id) =>
      letters.toString('latin1', id, id + VALUE_BYTES),
    ),
    order: new Int32Array(visits).map(() => random(size)),
  };
}

/** The keys of the first thousand operations, whose whole values contestants must agree on. */
export function checkedKeys({ keys, order }: Workload<unknown>): string[] {
  return Array.from(new Set(order.subarray(0, 1_000)), (id) => keys[id]);
}
