// What the TieredCaches of one host share, in the segment of their SharedCache.
//
//   | trust: 8 | prefix: 8 | lock: 8 | host: 8 | a claim for each stripe: 8 | an epoch for each: 4 |

import { createHash, randomBytes } from 'node:crypto';
import { ShmkitError } from '../../backend/errors';
import { tierArea } from '../../cache/cache-layout';
import { show } from '../../checks/arguments';
import type { TableLayout } from '../../collections/table-layout';
import type { SharedStorage } from '../../sharing/shared-storage';

const HEADER_BYTES = 32;
const STRIPE_BYTES = 12;

/** Where the parts are, in bytes from the start of the payload. */
export function tierLayout(storage: SharedStorage<TableLayout>) {
  const { byteOffset, byteLength } = tierArea(storage.terms.layout);
  const stripes = Math.floor((byteLength - HEADER_BYTES) / STRIPE_BYTES);
  const claimsAt = byteOffset + HEADER_BYTES;
  return {
    trustAt: byteOffset,
    prefixAt: byteOffset + 8,
    lockAt: byteOffset + 16,
    hostAt: byteOffset + 24,
    claimsAt,
    epochsAt: claimsAt + 8 * stripes,
    stripes,
  };
}

/** A random name for the host, which is the same for all who share the cache. */
export function hostId(storage: SharedStorage<TableLayout>): string {
  const word = storage.view(BigUint64Array, tierLayout(storage).hostAt, 1);
  Atomics.compareExchange(word, 0, 0n, randomBytes(8).readBigUInt64LE() | 1n);
  return Atomics.load(word, 0).toString(16);
}

/** Ties the cache to a prefix for as long as its segment lives, or throws `MISMATCH`. */
export function bindPrefix(storage: SharedStorage<TableLayout>, prefix: string): void {
  const word = storage.view(BigInt64Array, tierLayout(storage).prefixAt, 1);
  const digest = createHash('sha256').update(prefix, 'utf16le').digest().readBigInt64LE() | 1n;
  const before = Atomics.compareExchange(word, 0, 0n, digest);
  if (before === 0n || before === digest) return;
  throw new ShmkitError(
    'ERR_SHMKIT_MISMATCH',
    `${storage.label} holds the copies of another prefix than ${show(prefix)}. ` +
      'Give each prefix a SharedCache of its own.',
  );
}
