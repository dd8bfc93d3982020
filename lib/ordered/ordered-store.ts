import { active } from '../backend/loader';
import { MAX_ORDERED_BYTES, type Order, type Ordered, type OrderedKey } from '../backend/ordered';
import { SEGMENT_HEADER_BYTES } from '../backend/segment';
import type { Payload, Refusal } from '../backend/table';
import { show } from '../checks/arguments';
import { checkSize } from '../checks/size';
import { refusalError } from '../collections/refusals';
import type { PayloadStore } from '../collections/value-updates';
import type { Kind } from '../sharing/descriptor';
import type { SharedStorage } from '../sharing/shared-storage';

/** The options that all users of an ordered structure must agree on. */
type OrderedLayout = { maxBytes: number };

const LEAST_BYTES = 64 * 1024;

/** How the ordered structure of that name is shared. `maxBytes` covers the segment's header too. */
export function orderedKind(name: string, { holdsValues = false } = {}): Kind<OrderedLayout> {
  return {
    name,
    // A change to the encoding of values leaves a structure of bare members as it was.
    version: holdsValues ? 3 : 2,
    options: ['maxBytes'],
    localOptions: holdsValues ? ['codec', 'types'] : [],
    configure: (options) => ({
      layout: { maxBytes: checkSize('maxBytes', options.maxBytes, LEAST_BYTES, MAX_ORDERED_BYTES) },
    }),
    payloadBytes: ({ maxBytes }) => maxBytes - SEGMENT_HEADER_BYTES,
  };
}

/** One object's access to a backend ordered collection. */
export class OrderedStore implements PayloadStore<OrderedKey> {
  /** Throws `CLOSED` once the object is closed. Read it after running user code, not before. */
  ordered: Ordered;
  readonly storage: SharedStorage<OrderedLayout>;
  readonly order: Order;
  readonly maxEntryBytes: number;
  readonly #lastTag: Uint8Array;

  constructor(storage: SharedStorage<OrderedLayout>, order: Order) {
    this.storage = storage;
    this.order = order;
    this.maxEntryBytes = Math.floor(storage.terms.layout.maxBytes / 8);
    const shape = { order, maxEntryBytes: this.maxEntryBytes };
    this.ordered = storage.primitive('ordered', (segment, lockTimeout) =>
      active.ordered(segment, shape, lockTimeout),
    );
    this.#lastTag = this.ordered.lastTag;
    storage.onClose((closed) => (this.ordered = closed));
  }

  get lastTag(): number {
    return this.#lastTag[0];
  }

  peek(key: OrderedKey): Payload | undefined {
    return this.ordered.get(key);
  }

  take(key: OrderedKey): Payload | undefined {
    return this.ordered.take(key);
  }

  swap(key: OrderedKey, oldTag: number, old: Payload, tag: number, value: Payload): boolean {
    return this.accepted(this.ordered.swap(key, oldTag, old, tag, value), key);
  }

  /** Passes on the result of a write, or throws if it is a refusal. */
  accepted<T extends boolean | number>(result: T | Refusal, key: OrderedKey): T {
    if (typeof result === 'string') throw this.refusal(result, `the entry for ${show(key)}`);
    return result;
  }

  /** The error for a write of `entry` that was refused. */
  refusal(refusal: Refusal, entry: string): Error {
    const { storage, maxEntryBytes } = this;
    return refusalError(refusal, entry, {
      ...storage.terms.layout,
      label: storage.label,
      maxEntryBytes,
    });
  }
}
