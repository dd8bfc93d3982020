// The envelope of every toBytes(). All numbers are little-endian.
//
//   0        4      6         8             16
//   | "SHMK" | kind | version | body length | body ... | CRC-32 of all that comes before

import { isAnyArrayBuffer, isUint8Array } from 'node:util/types';
import { allocatePrivate } from '../backend/allocate';
import { ShmkitError } from '../backend/errors';
import { wrongType } from '../checks/arguments';
import { crc32 } from './crc32';

/** The number that stands for each class. A stored format: add to them, and never change one. */
const KINDS = {
  BitSet: 1,
  PackedArray: 2,
  Columns: 3,
  FrozenArray: 4,
  BloomFilter: 5,
  CountingBloomFilter: 6,
  HyperLogLog: 7,
};

/** What a class writes into the envelope. */
export interface SavedFormat {
  readonly kind: keyof typeof KINDS;
  /** Raised whenever the body changes meaning. */
  readonly version: number;
}

/** A piece of a body: a typed array, or a safe integer from 0 up, which takes eight bytes. */
export type Piece = number | NodeJS.TypedArray;

const MAGIC = 0x4b4d4853;
const HEADER_BYTES = 16;
const CHECKSUM_BYTES = 4;
const INTEGER_BYTES = 8;

/** The longest Uint8Array on Node 20. */
const MAX_SAVED_BYTES = 2 ** 32;

const BIG_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 0;

function bytesOf(array: NodeJS.TypedArray): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** Copies elements of `width` bytes between this machine's byte order and the saved one. */
function copyElements(from: Uint8Array, to: Uint8Array, width: number): void {
  to.set(from);
  if (!BIG_ENDIAN || width === 1) return;
  for (let i = 0; i < from.length; i += width) to.subarray(i, i + width).reverse();
}

/** Wraps the pieces, end to end, in an envelope. The result has a buffer of its own. */
export function saveBytes(format: SavedFormat, pieces: readonly Piece[]): Uint8Array {
  const sizeOf = (piece: Piece) => (typeof piece === 'number' ? INTEGER_BYTES : piece.byteLength);
  const bodyBytes = pieces.reduce<number>((total, piece) => total + sizeOf(piece), 0);
  const total = HEADER_BYTES + bodyBytes + CHECKSUM_BYTES;
  if (total > MAX_SAVED_BYTES) {
    throw new ShmkitError(
      'ERR_SHMKIT_TOO_LARGE',
      `this ${format.kind} would save as ${total} bytes, and the limit is 4 GB. Split it up.`,
    );
  }
  const bytes = new Uint8Array(allocatePrivate(total));
  const fields = new DataView(bytes.buffer);
  fields.setUint32(0, MAGIC, true);
  fields.setUint16(4, KINDS[format.kind], true);
  fields.setUint16(6, format.version, true);
  fields.setBigUint64(8, BigInt(bodyBytes), true);
  let offset = HEADER_BYTES;
  for (const piece of pieces) {
    if (typeof piece === 'number') fields.setBigUint64(offset, BigInt(piece), true);
    else copyElements(bytesOf(piece), bytes.subarray(offset), piece.BYTES_PER_ELEMENT);
    offset += sizeOf(piece);
  }
  // Of the copy, since another thread may be writing to the pieces.
  fields.setUint32(offset, crc32(bytes.subarray(0, offset)), true);
  return bytes;
}

/** Accepts bytes. `contents` says what they should hold. */
export function checkBytes(value: unknown, contents: string): Uint8Array {
  if (isUint8Array(value)) return value;
  if (isAnyArrayBuffer(value)) return new Uint8Array(value);
  throw wrongType('bytes', `a Uint8Array or ArrayBuffer that holds ${contents}`, value);
}

/**
 * Reads a body piece by piece. A checksum is no proof against a crafted body, so read the sizes,
 * call {@link SavedReader.expectRemaining}, and only then allocate.
 */
export class SavedReader {
  readonly #format: SavedFormat;
  readonly #bytes: Uint8Array;
  readonly #fields: DataView;
  readonly #end: number;
  #offset = HEADER_BYTES;

  /** Checks the envelope: `CORRUPT` if it is damaged, `MISMATCH` if it holds something else. */
  constructor(format: SavedFormat, input: unknown) {
    const bytes = checkBytes(input, 'the result of toBytes()');
    this.#format = format;
    this.#bytes = bytes;
    this.#end = bytes.length - CHECKSUM_BYTES;
    if (this.#end < HEADER_BYTES) throw this.corrupt(`there are only ${bytes.length} of them`);
    const fields = (this.#fields = new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
    if (fields.getUint32(0, true) !== MAGIC) throw this.corrupt('they do not start with "SHMK"');
    this.expectRemaining(Number(fields.getBigUint64(8, true)));
    if (fields.getUint32(this.#end, true) !== crc32(bytes.subarray(0, this.#end))) {
      throw this.corrupt('the checksum is wrong');
    }
    this.#checkFormat(fields.getUint16(4, true), fields.getUint16(6, true));
  }

  /** Reads an integer piece, which must be from `min` to `max`. */
  integer(label: string, min: number, max: number): number {
    const value = this.#fields.getBigUint64(this.#advance(INTEGER_BYTES), true);
    if (value >= min && value <= max) return Number(value);
    throw this.corrupt(`${label} is ${value}, and must be from ${min} to ${max}`);
  }

  /** The next `count` bytes: a view of the input, not a copy. */
  bytes(count: number): Uint8Array {
    const start = this.#advance(count);
    return this.#bytes.subarray(start, start + count);
  }

  /** Fills `target` from a typed array piece. */
  into(target: NodeJS.TypedArray): void {
    copyElements(this.bytes(target.byteLength), bytesOf(target), target.BYTES_PER_ELEMENT);
  }

  /** Throws `CORRUPT` unless exactly `count` bytes of the body are unread. */
  expectRemaining(count: number): void {
    const remaining = this.#end - this.#offset;
    if (count !== remaining) {
      throw this.corrupt(`the header calls for ${count} bytes of data, but there are ${remaining}`);
    }
  }

  /** The error for a body that makes no sense. */
  corrupt(reason: string): ShmkitError {
    return new ShmkitError(
      'ERR_SHMKIT_CORRUPT',
      `these bytes are not an intact saved ${this.#format.kind}: ${reason}. ` +
        'Pass the whole result of toBytes(), stored as binary and not as text.',
    );
  }

  #advance(count: number): number {
    const start = this.#offset;
    if (count > this.#end - start) throw this.corrupt('they end too soon');
    this.#offset += count;
    return start;
  }

  #checkFormat(kindNumber: number, version: number): void {
    const { kind, version: known } = this.#format;
    const found = Object.entries(KINDS).find(([, number]) => number === kindNumber)?.[0];
    if (found === kind && version === known) return;
    throw new ShmkitError(
      'ERR_SHMKIT_MISMATCH',
      found !== undefined && found !== kind
        ? `these bytes hold a ${found}, not a ${kind}. Use ${found}.fromBytes.`
        : `these bytes hold version ${version} of ${found ?? `kind ${kindNumber}`}, but this ` +
            `release reads version ${known} of ${kind}. Use the release of shmkit that saved them.`,
    );
  }
}
