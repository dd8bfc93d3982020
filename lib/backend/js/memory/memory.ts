import type { Segment } from '../../segment';

/** A Buffer, with the methods behind `toString` and `write`, which skip their argument parsing. */
interface Bytes extends Buffer {
  latin1Slice(start: number, end: number): string;
  ucs2Slice(start: number, end: number): string;
  latin1Write(text: string, offset: number, length: number): number;
  ucs2Write(text: string, offset: number, length: number): number;
}

/** Three views of the same memory. An address is an index into `words`. */
export interface Memory {
  readonly words: Int32Array;
  readonly floats: Float64Array;
  readonly bytes: Bytes;
}

/** Views the whole 8-byte units in a part of a buffer. */
export function viewMemory(buffer: ArrayBufferLike, byteOffset: number, length: number): Memory {
  const units = Math.floor(length / 8);
  return {
    words: new Int32Array(buffer, byteOffset, units * 2),
    floats: new Float64Array(buffer, byteOffset, units),
    bytes: Buffer.from(buffer, byteOffset, units * 8) as Bytes,
  };
}

/** Views a segment's payload. */
export function viewPayload(segment: Segment): Memory {
  const { buffer, byteOffset } = segment.memory();
  return viewMemory(buffer, byteOffset, segment.payloadBytes);
}

/** The words that hold that many bytes. */
export function wordsFor(bytes: number): number {
  return (bytes + 3) >>> 2;
}
