// Redis holds values in the forms that every release reads, and text beyond Latin-1 in those would
// take two bytes a character in the host's cache. So a copy of such text is encoded again. Other
// values gain too little to pay for that on every miss.

import type { Stored } from '../../cache/flight';
import { storedBytes } from '../../checks/stored-bytes';
import { ValueCodec } from '../../values/codec';
import { Tag } from '../../values/tags';

/** It has no `codec` or `types`, so it runs no user code. */
const plain = new ValueCodec<unknown>();

/** @internal The same value in no more bytes. One of over `maxBytes` characters is left as it is. */
export function compact(stored: Stored, maxBytes: number): Stored {
  const { payload } = stored;
  const tag: Tag = stored.tag;
  if (typeof payload !== 'string' || (tag !== Tag.Plain && tag !== Tag.Json)) return stored;
  if (payload.length > maxBytes || storedBytes(payload) === payload.length) return stored;
  try {
    const packed = plain.encode(plain.decode(tag, payload));
    return storedBytes(packed) < 2 * payload.length ? { tag: plain.tag, payload: packed } : stored;
  } catch {
    // The JSON is damaged, which is for the value's reader to report.
    return stored;
  }
}
