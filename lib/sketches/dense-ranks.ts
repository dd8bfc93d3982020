// Registers as they are saved, here and by Redis: six bits each, lowest bit first. So four take
// three bytes.

import { maxRank } from './registers';

/** Makes the error for input that is damaged. */
type Corrupt = (reason: string) => Error;

/** How long `2 ** precision` registers are, once packed. */
export function denseBytes(precision: number): number {
  return (2 ** precision / 4) * 3;
}

/** Packs registers that have a byte each. */
export function packRanks(ranks: Uint8Array): Uint8Array {
  const bytes = new Uint8Array((ranks.length / 4) * 3);
  for (let i = 0, at = 0; i < ranks.length; i += 4) {
    const four = ranks[i] | (ranks[i + 1] << 6) | (ranks[i + 2] << 12) | (ranks[i + 3] << 18);
    for (let shift = 0; shift < 24; shift += 8) bytes[at++] = four >> shift;
  }
  return bytes;
}

/** The reverse of {@link packRanks}. Refuses a wrong length, and a value that no key can give. */
export function unpackRanks(bytes: Uint8Array, precision: number, corrupt: Corrupt): Uint8Array {
  const length = denseBytes(precision);
  if (bytes.length !== length) {
    throw corrupt(`the registers take ${bytes.length} bytes, and must take ${length}`);
  }
  const top = maxRank(precision);
  const ranks = new Uint8Array(2 ** precision);
  for (let at = 0, i = 0; at < length; at += 3) {
    const four = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16);
    for (let shift = 0; shift < 24; shift += 6) {
      const rank = (four >> shift) & 63;
      if (rank > top) throw corrupt(`register ${i} is ${rank}, and must be at most ${top}`);
      ranks[i++] = rank;
    }
  }
  return ranks;
}
