// Packs text that is not all Latin-1 into a string of one byte a character.

import { ByteReader, MAX_PACKED_BYTES, Overflow, varint } from './bytes';
import { damaged } from './tokens';

/** The first byte. A stored format: add to these, and never change one. */
const enum Packing {
  /** Runs of Latin-1, each after its length, with one UTF-16 unit between each two. */
  Runs = 0,
  Utf8 = 1,
  Utf16 = 2,
}

/** Runs are far quicker to read than UTF-8 while they are this long on average. */
const LONG_RUN = 64;

const WIDE_UNIT = /[\u0100-\uffff]/g;
const LONE_SURROGATE = /\p{Surrogate}/u;

const SCRATCH_BYTES = 64 * 1024;
let scratch: Buffer | undefined;

/** Where the first unit beyond Latin-1 is, at or after `from`, or -1. */
export function findWide(text: string, from: number): number {
  WIDE_UNIT.lastIndex = from;
  return WIDE_UNIT.test(text) ? WIDE_UNIT.lastIndex - 1 : -1;
}

function transcode(text: string, bytes: number, from: BufferEncoding, to: BufferEncoding): string {
  if (bytes > MAX_PACKED_BYTES) throw new Overflow();
  const buffer =
    bytes > SCRATCH_BYTES
      ? Buffer.allocUnsafeSlow(bytes)
      : (scratch ??= Buffer.allocUnsafeSlow(SCRATCH_BYTES));
  return buffer.toString(to, 0, buffer.write(text, 0, bytes, from));
}

/** Gives up at a wide unit that comes after more than `spare` others and one in each `run`. */
function packRuns(text: string, first: number, spare: number, run: number): string | undefined {
  let packed = String.fromCharCode(Packing.Runs);
  let from = 0;
  for (let at = first, count = 0; at >= 0; at = findWide(text, from)) {
    if (count++ > spare + at / run) return undefined;
    const unit = text.charCodeAt(at);
    packed += varint(at - from) + text.slice(from, at) + String.fromCharCode(unit & 255, unit >> 8);
    from = at + 1;
  }
  return packed + varint(text.length - from) + text.slice(from);
}

/**
 * `first` is where the first unit beyond Latin-1 is. The result is at most one byte longer than
 * UTF-16.
 */
export function packText(text: string, first: number): string {
  const utf16Bytes = text.length * 2;
  let packed = packRuns(text, first, text.length >> 10, LONG_RUN);
  if (packed === undefined) {
    const utf8Bytes = Buffer.byteLength(text);
    if (utf8Bytes < utf16Bytes) {
      packed = LONE_SURROGATE.test(text)
        ? packRuns(text, first, Infinity, 1)
        : String.fromCharCode(Packing.Utf8) + transcode(text, utf8Bytes, 'utf8', 'latin1');
    }
  }
  if (packed !== undefined && packed.length <= utf16Bytes) return packed;
  return String.fromCharCode(Packing.Utf16) + transcode(text, utf16Bytes, 'utf16le', 'latin1');
}

/** The reverse of {@link packText}. */
export function unpackText(packed: string): string {
  const reader = new ByteReader(packed);
  const packing: Packing = reader.byte();
  if (packing === Packing.Runs) {
    let text = reader.slice(reader.varint());
    while (reader.left > 0) {
      text += String.fromCharCode(reader.byte() | (reader.byte() << 8));
      text += reader.slice(reader.varint());
    }
    return text;
  }
  const { left } = reader;
  if (packing === Packing.Utf8) return transcode(reader.slice(left), left, 'latin1', 'utf8');
  if (packing !== Packing.Utf16 || left % 2 !== 0) throw damaged();
  return transcode(reader.slice(left), left, 'latin1', 'utf16le');
}
