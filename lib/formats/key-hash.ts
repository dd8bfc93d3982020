// The hash of the sketches: Austin Appleby's MurmurHash64A, seeded as Redis seeds it. It is part of
// their saved formats, and native/sketches/murmur.h must agree with it. A 64-bit value is held as
// two int32 halves, since bigints would be allocated.

import type { Key } from '../backend/table';

/** The result of the last {@link hashKey}: its low half, then its high half. */
export const HASH = new Int32Array(2);

// Each type of key has its own seed, so that a number differs from the bytes that spell it.
const BYTES_SEED = 0xadc83b19 | 0;
const NUMBER_SEED = BYTES_SEED + 1;
const BIGINT_SEED = BYTES_SEED + 2;
const NEGATIVE_BIGINT_SEED = BYTES_SEED + 3;

const MULTIPLIER_LOW = 0x5bd1e995;
const MULTIPLIER_HIGH = 0xc6a4a793 | 0;

/** `x ^= x >> 47` moves the high half this far, into the low one. */
const FOLD = 47 - 32;

const MAX_UTF8_BYTES_A_UNIT = 3;
const scratch = new Uint8Array(3072);
const scratchFields = new DataView(scratch.buffer);
const encoder = new TextEncoder();

function productLow(low: number): number {
  return Math.imul(low, MULTIPLIER_LOW);
}

function productHigh(low: number, high: number): number {
  // The double is within 2 ** 10 of the product, so rounding recovers its high half exactly.
  const carry = (((low >>> 0) * MULTIPLIER_LOW - (productLow(low) >>> 0)) * 2 ** -32 + 0.5) | 0;
  return (carry + Math.imul(low, MULTIPLIER_HIGH) + Math.imul(high, MULTIPLIER_LOW)) | 0;
}

function wordAt(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

function hashBytes(bytes: Uint8Array, length: number, seed: number): void {
  let high = productHigh(length, (length / 2 ** 32) | 0);
  let low = productLow(length) ^ seed;
  let at = 0;
  for (; at + 8 <= length; at += 8) {
    const first = wordAt(bytes, at);
    const blockHigh = productHigh(first, wordAt(bytes, at + 4));
    const blockLow = productLow(first) ^ (blockHigh >>> FOLD);
    low ^= productLow(blockLow);
    high = productHigh(low, high ^ productHigh(blockLow, blockHigh));
    low = productLow(low);
  }
  if (at < length) {
    for (let shift = 0; at < length; at++, shift += 8) {
      if (shift < 32) low ^= bytes[at] << shift;
      else high ^= bytes[at] << (shift - 32);
    }
    high = productHigh(low, high);
    low = productLow(low);
  }
  low ^= high >>> FOLD;
  high = productHigh(low, high);
  HASH[0] = productLow(low) ^ (high >>> FOLD);
  HASH[1] = high;
}

function hashString(text: string): void {
  if (text.length * MAX_UTF8_BYTES_A_UNIT > scratch.length) {
    const bytes = encoder.encode(text);
    hashBytes(bytes, bytes.length, BYTES_SEED);
    return;
  }
  // For short ASCII, a loop costs less than a call to the encoder.
  let seen = 0;
  for (let i = 0; i < text.length; i++) seen |= scratch[i] = text.charCodeAt(i);
  const length = seen < 0x80 ? text.length : encoder.encodeInto(text, scratch).written;
  hashBytes(scratch, length, BYTES_SEED);
}

function hashNumber(number: number): void {
  // As in a Map, there is one zero and one NaN.
  if (Number.isNaN(number)) scratchFields.setBigUint64(0, 0x7ff8_0000_0000_0000n, true);
  else scratchFields.setFloat64(0, number + 0, true);
  hashBytes(scratch, 8, NUMBER_SEED);
}

/** Hashes the magnitude in 64-bit words, lowest first. 0n has none. */
function hashBigInt(value: bigint): void {
  const seed = value < 0n ? NEGATIVE_BIGINT_SEED : BIGINT_SEED;
  const magnitude = value < 0n ? -value : value;
  if (magnitude <= 0xffff_ffff_ffff_ffffn) {
    scratchFields.setBigUint64(0, magnitude, true);
    hashBytes(scratch, magnitude === 0n ? 0 : 8, seed);
    return;
  }
  const digits = magnitude.toString(16);
  const bytes = Buffer.from(digits.padStart(Math.ceil(digits.length / 16) * 16, '0'), 'hex');
  hashBytes(bytes.reverse(), bytes.length, seed);
}

/** Hashes a key of any length into {@link HASH}. A string counts as its UTF-8. */
export function hashKey(key: Key): void {
  if (typeof key === 'string') hashString(key);
  else if (typeof key === 'number') hashNumber(key);
  else if (typeof key === 'bigint') hashBigInt(key);
  else hashBytes(key, key.length, BYTES_SEED);
}

/** The finaliser of MurmurHash3. */
export function fmix32(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

/** Derives one word from another. Unlike {@link fmix32}, it does not leave 0 as 0. */
export function scramble(word: number): number {
  return fmix32((word + 0x9e3779b9) | 0);
}
