// The operations that read a value, run user code on it with no lock held, and then write.

import type { Payload } from '../backend/table';
import { wrongType } from '../checks/arguments';
import { pinned } from '../checks/keys';
import type { ValueCodec } from '../values/codec';

/** Encoded values by key. Each method is atomic, and throws if the write is refused. */
export interface PayloadStore<K> {
  /** The tag of the payload that `peek` or `take` last returned. */
  readonly lastTag: number;
  peek(key: K): Payload | undefined;
  take(key: K): Payload | undefined;
  /** Writes a value if the present one has this tag and these stored bytes. */
  swap(key: K, oldTag: number, old: Payload, tag: number, value: Payload): boolean;
}

function samePayload(a: Payload, b: Payload): boolean {
  if (typeof a === 'object' && typeof b === 'object') return Buffer.compare(a, b) === 0;
  return Object.is(a, b);
}

/** Stores `value` if the key's present one is deeply equal to `expected`. */
export function swapIfEqual<K, V>(
  store: PayloadStore<K>,
  codec: ValueCodec<V>,
  key: K,
  expected: V,
  value: V,
): boolean {
  const payload = pinned(codec.encode(value));
  const { tag } = codec;
  for (;;) {
    const old = store.peek(key);
    if (old === undefined) return false;
    const oldTag = store.lastTag;
    if (!codec.matches(oldTag, old, expected)) return false;
    if (store.swap(key, oldTag, old, tag, payload)) return true;
  }
}

/** Stores what `fn` makes of the key's value. `create` stores a first one, unless there is one. */
export function updateValue<K, V>(
  store: PayloadStore<K>,
  codec: ValueCodec<V>,
  key: K,
  fn: (value: V | undefined) => V,
  create: (value: V) => boolean,
): V {
  for (;;) {
    const old = store.peek(key);
    if (old === undefined) {
      const first = fn(undefined);
      if (create(first)) return first;
      continue;
    }
    const oldTag = store.lastTag;
    // `fn` may change bytes in place, and the swap needs them as they were.
    const value = fn(codec.decodeCopy(oldTag, old));
    const payload = codec.encode(value);
    if (store.swap(key, oldTag, old, codec.tag, payload)) return value;
  }
}

/** Removes the key and returns its value. */
export function takeValue<K, V>(
  store: PayloadStore<K>,
  codec: ValueCodec<V>,
  key: K,
): V | undefined {
  // Decode before removing, so that a value this object cannot read is not lost.
  const seen = store.peek(key);
  if (seen === undefined) return undefined;
  const seenTag = store.lastTag;
  const value = codec.decodeCopy(seenTag, seen);
  const taken = store.take(key);
  if (taken === undefined) return undefined;
  const tag = store.lastTag;
  return tag === seenTag && samePayload(seen, taken) ? value : codec.decode(tag, taken);
}

/** Accepts one of the `entries` of a `setMany`. */
export function checkPair(entry: unknown): readonly unknown[] {
  if (Array.isArray(entry) && entry.length === 2) return entry;
  throw wrongType('each of entries', 'a [key, value] pair', entry);
}
