// Calls into a user's `codec` or `types`. An asynchronous method may have raised the haste byte (see
// backend/patience.ts), and that must not shorten the waits of the calls that the user's code makes.

import { active } from '../backend/loader';
import { Haste } from '../backend/patience';

const { haste } = active;

function unhurried<C, A, T>(call: (codec: C, argument: A) => T, codec: C, argument: A): T {
  const level = haste[0];
  haste[0] = Haste.None;
  try {
    return call(codec, argument);
  } finally {
    haste[0] = level;
  }
}

/** As `codec.encode(value)`. */
export function encodeWith<V, S>(codec: { encode(value: V): S }, value: V): S {
  return haste[0] === Haste.None ? codec.encode(value) : unhurried(encodeWith<V, S>, codec, value);
}

/** As `codec.decode(stored)`. */
export function decodeWith<V, S>(codec: { decode(stored: S): V }, stored: S): V {
  return haste[0] === Haste.None
    ? codec.decode(stored)
    : unhurried(decodeWith<V, S>, codec, stored);
}
