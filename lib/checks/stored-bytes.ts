import type { Payload } from '../backend/table';

const WIDE_UNIT = /[\u0100-\uffff]/g;

// V8 sees at once that neither pattern can match a string that it holds in one byte a character.
// In any other, this one is four times as quick, for it skips blocks with no way back into them.
const BLOCK = '[\\0-\\xff]'.repeat(16);
const UP_TO_WIDE_UNIT = new RegExp(`(?:${BLOCK})*(?!${BLOCK})[\\0-\\xff]*[^\\0-\\xff]`, 'y');
const LATIN1_RUN = new RegExp(`(?:${BLOCK})*[\\0-\\xff]*`, 'y');
const LONG_TEXT = 256;

/** Where the first unit beyond Latin-1 is, or -1. */
export function findWide(text: string): number {
  const pattern = text.length < LONG_TEXT ? WIDE_UNIT : UP_TO_WIDE_UNIT;
  pattern.lastIndex = 0;
  return pattern.test(text) ? pattern.lastIndex - 1 : -1;
}

/** As {@link findWide}, from `from` on. It is quicker only in a text that has such a unit. */
export function findNextWide(text: string, from: number): number {
  LATIN1_RUN.lastIndex = from;
  LATIN1_RUN.test(text);
  return LATIN1_RUN.lastIndex < text.length ? LATIN1_RUN.lastIndex : -1;
}

/** The bytes that a backend stores for a payload, or for a key of one of the same types. */
export function storedBytes(payload: Payload): number {
  if (typeof payload === 'number') return 8;
  const isWide = typeof payload === 'string' && findWide(payload) >= 0;
  return isWide ? payload.length * 2 : payload.length;
}
