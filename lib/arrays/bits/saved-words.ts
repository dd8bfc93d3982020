import { allocatePrivate } from '../../backend/allocate';
import type { SavedReader } from '../../formats/saved-bytes';
import { shiftOf, wordsFor } from './loops';

/** Zeroed words for `count` packed values. */
export function allocateWords(count: number, bits: number): Uint32Array {
  return new Uint32Array(allocatePrivate(4 * wordsFor(count, bits)));
}

/** Reads the rest of a saved body, which must be exactly `count` packed values. */
export function readWords(reader: SavedReader, count: number, bits: number): Uint32Array {
  reader.expectRemaining(4 * wordsFor(count, bits));
  const words = allocateWords(count, bits);
  reader.into(words);
  const used = shiftOf(count, bits);
  if (used > 0 && words[words.length - 1] >>> used !== 0) {
    throw reader.corrupt('bits are set beyond the last element');
  }
  return words;
}
