import type { Payload } from '../backend/table';

/** What a payload means. The numbers are a stored format: add to them, and never change one. */
export const enum Tag {
  /** A string, number or Buffer that is its own payload. */
  Plain = 0,
  Null = 1,
  False = 2,
  True = 3,
  /** Hexadecimal digits, after a minus sign if negative. */
  BigInt = 4,
  /** The bytes of a Uint8Array that is not a Buffer. */
  Bytes = 5,
  Json = 6,
  /** V8's serialization format. */
  Serialized = 7,
  /** Whatever a user's codec returned. */
  Custom = 8,
  /** A string that is not Latin-1, as packed/wide-text.ts packs it. */
  Text = 9,
  /** An object, as packed/markers.ts describes it. */
  Packed = 10,
  /** The same, with an instance of one of the user's `types` in it. */
  PackedWithTypes = 11,
}

/** A payload and its tag. */
export interface Tagged {
  readonly tag: Tag;
  readonly payload: Payload;
}
