import { active } from '../backend/loader';
import { MAX_ORDERED_BYTES, type Order, type Ordered, type OrderedKey } from '../backend/ordered';
import { SEGMENT_HEADER_BYTES } from '../backend/segment';
import type { Payload, Refusal } from '../backend/table';
import { refusalError } from '../collections/refusals';
import type { PayloadStore } from '../collections/value-updates';
import { show } from '../core/checks';
import type { Kind } from '../core/descriptor';
import type { Membership } from '../core/membership';
import { checkSize } from '../core/size';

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
  readonly member: Membership<OrderedLayout>;
  readonly order: Order;
  readonly maxEntryBytes: number;
  readonly #lastTag: Uint8Array;

  constructor(member: Membership<OrderedLayout>, order: Order) {
    this.member = member;
    this.order = order;
    this.maxEntryBytes = Math.floor(member.terms.layout.maxBytes / 8);
    const shape = { order, maxEntryBytes: this.maxEntryBytes };
    this.ordered = member.primitive('ordered', (segment, lockTimeout) =>
      active.ordered(segment, shape, lockTimeout),
    );
    this.#lastTag = this.ordered.lastTag;
    member.onClose((closed) => (this.ordered = closed));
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
    const { member, maxEntryBytes } = this;
    return refusalError(refusal, entry, {
      ...member.terms.layout,
      label: member.label,
      maxEntryBytes,
    });
  }
}
