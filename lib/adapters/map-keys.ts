// A host's own store is a Map, so the host passes on whatever key an app gives it.

import { nodeCrypto } from '../backend/node-crypto';

const WORDS = new Map([undefined, null, true, false].map((key) => [String(key), key]));

/** Marks the name of a key that {@link keyNamed} cannot give back. */
const OPAQUE = '@';

const identities = new WeakMap<WeakKey, string>();

function identityOf(key: WeakKey): string {
  let identity = identities.get(key);
  if (identity === undefined) identities.set(key, (identity = nodeCrypto().randomUUID()));
  return identity;
}

/** Names a key that is not a string. Two have one name only if a Map would take them for one. */
export function nameOfKey(key: unknown): string {
  if (typeof key === 'bigint') return `${key}n`;
  if (typeof key === 'symbol' && Symbol.keyFor(key) !== undefined) return OPAQUE + key.toString();
  if (typeof key === 'symbol' || Object(key) === key) return OPAQUE + identityOf(key as WeakKey);
  return String(key);
}

/** The key of that name. For an object or a symbol, which cannot be stored, it is the name. */
export function keyNamed(name: string): unknown {
  if (name.startsWith(OPAQUE)) return name;
  if (WORDS.has(name)) return WORDS.get(name);
  return name.endsWith('n') ? BigInt(name.slice(0, -1)) : Number(name);
}
