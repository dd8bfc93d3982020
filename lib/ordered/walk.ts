import type { Ordered, Rows } from '../backend/ordered';
import type { OrderedStore } from './ordered-store';

/** The elements of one row of {@link Rows}: key, tag, value. */
export const ROW_LENGTH = 3;

// A loop that stops early should not pay for much more than it read, nor a long one for many
// searches; and no step may keep writers waiting for long.
const FIRST_STEP = 16;
const LONGEST_STEP = 256;

/** Reads the next `count` rows: those beyond the row `last`, or the first ones without it. */
export type Step = (ordered: Ordered, count: number, last: Rows | undefined) => Rows;

/** Builds an item from the row that starts at `at`. */
export type RowReader<T> = (rows: Rows, at: number) => T;

/**
 * Yields up to `limit` items. Each step finds its place again from the last row of the one before,
 * so no lock is held in between, and that row need not be there any more.
 */
export function walk<T>(
  store: OrderedStore,
  step: Step,
  limit: number,
  pick: RowReader<T>,
): IterableIterator<T> {
  store.storage.assertOpen();
  return steps(store, step, limit, pick);
}

function* steps<T>(
  store: OrderedStore,
  step: Step,
  limit: number,
  pick: RowReader<T>,
): IterableIterator<T> {
  let last: Rows | undefined;
  let count = limit <= LONGEST_STEP ? limit : FIRST_STEP;
  for (let left = limit; left > 0; count = Math.min(count * 4, LONGEST_STEP, left)) {
    const rows = step(store.ordered, count, last);
    for (let at = 0; at < rows.length; at += ROW_LENGTH) {
      yield pick(rows, at);
      store.storage.assertOpen();
    }
    if (rows.length < count * ROW_LENGTH) return;
    last = rows.slice(-ROW_LENGTH);
    left -= count;
  }
}
