// A segment, in bytes:
//
//   0        128                     4224           a multiple of 128
//   | fields | 1,024 slots, a id  | descriptor   | payload ...
//
// The constants below are indexes of 32-bit words unless they end in BYTES or OFFSET.
import { MAX_PARTICIPANTS, PADDING_BYTES, SEGMENT_HEADER_BYTES } from '../../segment';

/** "shJS", little-endian. */
export const MAGIC = 0x534a6873;

/** Changes with the layout of the header or of any payload. */
export const LAYOUT_VERSION = 1;

/** The largest payload: word indexes and block sizes must fit in 32-bit integers. */
export const MAX_PAYLOAD_BYTES = 2 ** 31;

/** The words of the header. */
export const enum Header {
  Magic = 0,
  Version = 1,
  DescriptorBytes = 2,
  /** 1 if the segment has a name, and so ends when its last participant leaves. */
  Named = 3,
  /** Counts joins, or is {@link RETIRED}. */
  Joins = 4,
  Recoveries = 5,
  /** Four random words. */
  Id = 8,
  /** Four random words. */
  HashKey = 12,
  Slots = 32,
}

/** In {@link Header.Joins}: the last participant has left, and nobody may join again. */
export const RETIRED = -1;

/** Where the descriptor's UTF-8 starts. */
export const DESCRIPTOR_OFFSET = (Header.Slots + MAX_PARTICIPANTS) * 4;

/** Where the payload starts, behind a descriptor of that length. */
export function payloadOffset(descriptorBytes: number): number {
  const end = Math.ceil((DESCRIPTOR_OFFSET + descriptorBytes) / PADDING_BYTES) * PADDING_BYTES;
  return Math.max(end, SEGMENT_HEADER_BYTES);
}
