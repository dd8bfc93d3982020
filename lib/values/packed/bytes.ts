// Numbers and bytes in a string of one byte a character.

import { damaged } from './markers';

const eight = new Uint8Array(8);
const eightView = new DataView(eight.buffer);

/** Seven bits a character, lowest first. The top bit says that more follow. */
export function varint(value: number): string {
  let text = '';
  for (; value > 0x7f; value >>>= 7) text += String.fromCharCode((value & 0x7f) | 0x80);
  return text + String.fromCharCode(value);
}

/** A copy that, unlike a slice, does not keep the string that it came from alive. */
export function detached(slice: string): string {
  return ` ${slice}`.slice(1);
}

/** Reads from the front of a string, and throws `CORRUPT` at its end. */
export class ByteReader {
  protected readonly text: string;
  protected at = 0;

  constructor(text: string) {
    this.text = text;
  }

  get left(): number {
    return this.text.length - this.at;
  }

  byte(): number {
    if (this.at >= this.text.length) throw damaged();
    return this.text.charCodeAt(this.at++);
  }

  varint(): number {
    let byte = this.byte();
    if (byte < 0x80) return byte;
    let value = byte & 0x7f;
    for (let shift = 7; shift < 35; shift += 7) {
      byte = this.byte();
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value >>> 0;
    }
    throw damaged();
  }

  integer(): number {
    const zigzag = this.varint();
    return (zigzag >>> 1) ^ -(zigzag & 1);
  }

  float(): number {
    this.#readEight();
    return eightView.getFloat64(0, true);
  }

  int64(): bigint {
    this.#readEight();
    return eightView.getBigInt64(0, true);
  }

  slice(length: number): string {
    const { text, at } = this;
    if (length > text.length - at) throw damaged();
    return text.substring(at, (this.at = at + length));
  }

  /** A length and that many bytes, in memory of their own. */
  bytes(): Buffer {
    const text = this.slice(this.varint());
    const bytes = Buffer.allocUnsafeSlow(text.length);
    bytes.write(text, 'latin1');
    return bytes;
  }

  #readEight(): void {
    const { text, at } = this;
    if (at + 8 > text.length) throw damaged();
    for (let i = 0; i < 8; i++) eight[i] = text.charCodeAt(at + i);
    this.at = at + 8;
  }
}

/** The longest string that V8 makes, less room for what goes before a value. */
export const MAX_PACKED_BYTES = 2 ** 29 - 64;

/** Thrown by a writer that would pass {@link MAX_PACKED_BYTES}, or has run out of stack. */
export class Overflow extends Error {}

const FIRST_BYTES = 16 * 1024;
const MAX_KEPT_BYTES = 1024 * 1024;

/** Up to this length, a loop copies a string sooner than a call into the runtime does. */
export const MAX_LOOPED = 32;

/** Gathers bytes. Only the methods that take a string or bytes make room for themselves. */
export class ByteWriter {
  protected buffer = Buffer.allocUnsafeSlow(FIRST_BYTES);
  protected at = 0;
  #view = new DataView(this.buffer.buffer);

  protected reserve(count: number): void {
    if (this.at + count > this.buffer.length) this.#grow(this.at + count);
  }

  protected byte(value: number): void {
    this.buffer[this.at++] = value;
  }

  protected varint(value: number): void {
    for (; value > 0x7f; value >>>= 7) this.byte(value | 0x80);
    this.byte(value);
  }

  protected integer(value: number): void {
    this.varint(((value << 1) ^ (value >> 31)) >>> 0);
  }

  protected float(value: number): void {
    // NaN has many bit patterns.
    this.#view.setFloat64(this.at, value === value ? value : NaN, true);
    this.at += 8;
  }

  protected int64(value: bigint): void {
    this.#view.setBigInt64(this.at, value, true);
    this.at += 8;
  }

  protected latin1(text: string): void {
    const { length } = text;
    this.reserve(length);
    const { buffer, at } = this;
    if (length > MAX_LOOPED) buffer.write(text, at, length, 'latin1');
    else for (let i = 0; i < length; i++) buffer[at + i] = text.charCodeAt(i);
    this.at = at + length;
  }

  /** Their length, and then the bytes. */
  protected bytes(bytes: Uint8Array): void {
    this.varint(bytes.length);
    this.raw(bytes);
  }

  protected raw(bytes: Uint8Array): void {
    const { length } = bytes;
    this.reserve(length);
    if (length > 0) this.buffer.set(bytes, this.at);
    this.at += length;
  }

  protected written(): string {
    return this.buffer.toString('latin1', 0, this.at);
  }

  protected clear(): void {
    this.at = 0;
    if (this.buffer.length > MAX_KEPT_BYTES) this.#use(Buffer.allocUnsafeSlow(FIRST_BYTES));
  }

  #grow(needed: number): void {
    if (needed > MAX_PACKED_BYTES) throw new Overflow();
    const size = Math.max(needed + FIRST_BYTES, this.buffer.length * 2);
    const larger = Buffer.allocUnsafeSlow(Math.min(size, MAX_PACKED_BYTES));
    this.buffer.copy(larger, 0, 0, this.at);
    this.#use(larger);
  }

  #use(buffer: Buffer<ArrayBuffer>): void {
    this.buffer = buffer;
    this.#view = new DataView(buffer.buffer);
  }
}
