import { ShmkitError } from '../backend/errors';
import { active } from '../backend/loader';
import {
  MAX_ROWS,
  Order,
  type Ordered,
  type OrderedKey,
  type Rows,
  Scan,
} from '../backend/ordered';
import { Condition, ROW_LENGTH } from '../backend/table';
import type { SnapshotKind } from '../snapshots/blocks';
import { type EntryReader, Form } from '../snapshots/entries';
import type { Batch, Destination, Subject } from '../snapshots/subject';
import { whenFree } from '../sync/hurry';
import type { OrderedStore } from './ordered-store';

/** An entry's header and padding, and its share of a tree whose nodes are half empty. */
const OVERHEAD_BYTES = 160;

const ROWS_PER_STEP = 128;

/** How a structure of one order is saved. */
interface Variant {
  readonly kind: SnapshotKind;
  /** The first entries beyond the row `last`, or of all without it. None at the end. */
  step(ordered: Ordered, last: Rows | undefined): Rows;
  allows(entry: EntryReader): boolean;
}

const isText = (form: Form) => form === Form.Latin1 || form === Form.Utf16;

const hasNumberKey = (entry: EntryReader) =>
  entry.keyForm === Form.Number && !Number.isNaN(entry.key());

function keyStep(ordered: Ordered, last: Rows | undefined): Rows {
  const low = last?.[0] as OrderedKey | undefined;
  return ordered.scan(low, undefined, Scan.ExcludeLow, ROWS_PER_STEP);
}

/** Not by score: a member could then move from ahead of the save to behind it. */
function memberStep(ordered: Ordered, last: Rows | undefined): Rows {
  const after = last?.[0] as string | undefined;
  return ordered.scan(undefined, undefined, Scan.ByMember, ROWS_PER_STEP, after);
}

/**
 * Nothing names a place among equal priorities, and ranks shift with every poll. So a step takes
 * all of a priority or none of it.
 */
function priorityStep(ordered: Ordered, last: Rows | undefined): Rows {
  for (;;) {
    const rows = keyStep(ordered, last);
    if (rows.length < ROWS_PER_STEP * ROW_LENGTH) return rows;
    const priority = rows[rows.length - ROW_LENGTH] as number;
    let whole = rows.length;
    while (whole > 0 && rows[whole - ROW_LENGTH] === priority) whole -= ROW_LENGTH;
    if (whole > 0) return rows.slice(0, whole);

    const equals = ordered.scan(priority, priority, Scan.Forward, MAX_ROWS);
    if (equals.length === MAX_ROWS * ROW_LENGTH) {
      throw new ShmkitError(
        'ERR_SHMKIT_TOO_LARGE',
        `a snapshot takes fewer than ${MAX_ROWS} values of one priority, and ${priority} has ` +
          'that many. Spread them over more priorities.',
      );
    }
    if (equals.length > 0) return equals;
  }
}

const VARIANTS: Record<Order, Variant> = {
  [Order.Key]: {
    kind: 'SortedMap',
    step: keyStep,
    allows: (entry) => isText(entry.keyForm) || hasNumberKey(entry),
  },
  [Order.Score]: {
    kind: 'SortedSet',
    step: memberStep,
    allows: (entry) =>
      isText(entry.keyForm) &&
      entry.tag === 0 &&
      entry.valueForm === Form.Number &&
      !Number.isNaN(entry.value()),
  },
  [Order.Priority]: { kind: 'PriorityQueue', step: priorityStep, allows: hasNumberKey },
};

function destination(holder: { readonly ordered: Ordered }): Destination {
  return {
    put: (key, tag, value) =>
      typeof holder.ordered.put(key as OrderedKey, tag, value, Condition.Always) === 'boolean',
    room: () => holder.ordered.stats(),
  };
}

async function* batches(store: OrderedStore, variant: Variant): AsyncGenerator<Batch> {
  const step = (last: Parameters<Variant['step']>[1]) =>
    whenFree(store.storage, () => variant.step(store.ordered, last));
  let rows = await step(undefined);
  while (rows.length > 0) {
    yield { rows, ttls: [] };
    rows = await step(rows.slice(-ROW_LENGTH));
  }
}

/** A sorted set, sorted map or priority queue. */
export function orderedSubject(store: OrderedStore): Subject {
  const { storage, order, maxEntryBytes } = store;
  storage.assertOpen();
  const variant = VARIANTS[order];
  return {
    ...destination(store),
    kind: variant.kind,
    storage,
    evicts: false,
    shards: 1,
    maxEntryBytes,
    overheadBytes: OVERHEAD_BYTES,
    batches: () => batches(store, variant),
    allows: (entry) => entry.deadline === Infinity && variant.allows(entry),
    twin(segment) {
      const ordered = active.ordered(segment, { order, maxEntryBytes }, Infinity);
      return { ...destination({ ordered }), close: () => ordered.close() };
    },
  };
}
