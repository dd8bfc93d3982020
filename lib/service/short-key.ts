import { nodeCrypto } from '../backend/node-crypto';
import type { Key } from '../backend/table';

/** The most stored bytes of what {@link shortKey} returns: the length of a SHA-512 digest. */
export const SHORT_KEY_BYTES = 64;

const BEYOND_LATIN_1 = /[\u0100-\uffff]/;
const BIGINT_BOUND = 2n ** 128n;

function digest(type: string, bytes: Uint8Array): Uint8Array {
  return nodeCrypto().createHash('sha512').update(type).update(bytes).digest();
}

/** The key, or its digest if it is long; so a client that picks its own key cannot take more room. */
export function shortKey(key: Key): Key {
  if (typeof key === 'string') {
    if (key.length <= SHORT_KEY_BYTES / 2) return key;
    if (key.length <= SHORT_KEY_BYTES && !BEYOND_LATIN_1.test(key)) return key;
    // UTF-8 would make all lone surrogates alike.
    return digest('s', Buffer.from(key, 'utf16le'));
  }
  if (typeof key === 'number') return key;
  if (typeof key === 'bigint') {
    const isShort = key < BIGINT_BOUND && key > -BIGINT_BOUND;
    return isShort ? key : digest('n', Buffer.from(key.toString(16)));
  }
  // Bytes of a digest's own length are digested too, so that none can pose as another key.
  return key.length < SHORT_KEY_BYTES ? key : digest('b', key);
}
