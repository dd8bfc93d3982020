import type { Payload } from '../backend/table';

/** Finds a character that makes a backend store two bytes for each. */
export const BEYOND_LATIN1 = /[\u0100-\uffff]/;

/** The bytes that a backend stores for a payload, or for a key of one of the same types. */
export function storedBytes(payload: Payload): number {
  if (typeof payload === 'number') return 8;
  const isWide = typeof payload === 'string' && BEYOND_LATIN1.test(payload);
  return isWide ? payload.length * 2 : payload.length;
}
