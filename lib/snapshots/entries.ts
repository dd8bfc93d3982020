// The entries in a block of a snapshot. All numbers are little-endian.
//
//   0       1     2            4              8
//   | forms | tag | key length | value length | deadline, if it has one | key | value |

import type { Key, Payload } from '../backend/table';
import { storedBytes } from '../checks/stored-bytes';

/** What the bytes of a key or value stand for. A stored format: never change a number. */
export const enum Form {
  Latin1 = 0,
  Utf16 = 1,
  Number = 2,
  Bytes = 3,
  /** Keys only: the magnitude in 64-bit words, without leading words of zero. */
  BigInt = 4,
  NegativeBigInt = 5,
}

const HEADER_BYTES = 8;
const NUMBER_BYTES = 8;
const FORM_MASK = 7;
const VALUE_FORM_SHIFT = 3;
const HAS_DEADLINE = 64;
const MAX_TAG = 63;

/** Methods of every Buffer. Unlike `write` and `toString`, they do not parse an encoding's name. */
interface TextBuffer extends Buffer {
  latin1Write(text: string, offset: number, length: number): number;
  latin1Slice(start: number, end: number): string;
}

const viewOf = (bytes: Buffer) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function magnitudeOf(key: bigint): Buffer {
  const digits = key === 0n ? '' : (key < 0n ? -key : key).toString(16);
  return Buffer.from(digits.padStart(Math.ceil(digits.length / 16) * 16, '0'), 'hex').reverse();
}

/** Gathers entries into the body of a block. */
export class EntryWriter {
  /** Bytes gathered since the last {@link EntryWriter.take}. */
  length = 0;
  #bytes = Buffer.alloc(4096) as TextBuffer;
  #fields = viewOf(this.#bytes);

  /** `deadline` is a wall-clock time, or Infinity. */
  add(key: Key, tag: number, value: Payload, deadline: number): void {
    const plainKey = typeof key === 'bigint' ? magnitudeOf(key) : key;
    const keyBytes = storedBytes(plainKey);
    const valueBytes = storedBytes(value);
    const expires = deadline !== Infinity;
    const start = this.length;
    const keyAt = start + HEADER_BYTES + (expires ? NUMBER_BYTES : 0);
    const end = keyAt + keyBytes + valueBytes;
    if (end > this.#bytes.length) this.#grow(end);

    let keyForm = this.#write(plainKey, keyAt, keyBytes);
    if (typeof key === 'bigint') keyForm = key < 0n ? Form.NegativeBigInt : Form.BigInt;
    const valueForm = this.#write(value, keyAt + keyBytes, valueBytes);
    const fields = this.#fields;
    fields.setUint8(
      start,
      keyForm | (valueForm << VALUE_FORM_SHIFT) | (expires ? HAS_DEADLINE : 0),
    );
    fields.setUint8(start + 1, tag);
    fields.setUint16(start + 2, keyBytes, true);
    fields.setUint32(start + 4, valueBytes, true);
    if (expires) fields.setFloat64(start + HEADER_BYTES, deadline, true);
    this.length = end;
  }

  /** The bytes so far, which the next `add` overwrites. */
  take(): Buffer {
    const body = this.#bytes.subarray(0, this.length);
    this.length = 0;
    return body;
  }

  #grow(needed: number): void {
    const larger = Buffer.allocUnsafeSlow(needed + this.length) as TextBuffer;
    this.#bytes.copy(larger, 0, 0, this.length);
    this.#bytes = larger;
    this.#fields = viewOf(larger);
  }

  #write(item: Payload, at: number, length: number): Form {
    if (typeof item === 'number') {
      this.#fields.setFloat64(at, item, true);
      return Form.Number;
    }
    if (typeof item !== 'string') {
      this.#bytes.set(item, at);
      return Form.Bytes;
    }
    if (length > item.length) {
      this.#bytes.write(item, at, length, 'utf16le');
      return Form.Utf16;
    }
    if (length > 0) this.#bytes.latin1Write(item, at, length);
    return Form.Latin1;
  }
}

function isLengthOf(form: Form, length: number): boolean {
  if (form === Form.Latin1 || form === Form.Bytes) return true;
  if (form === Form.Utf16) return length % 2 === 0;
  return form === Form.Number ? length === NUMBER_BYTES : length % NUMBER_BYTES === 0;
}

/** Steps through the body of a block. The fields describe the entry that it stands on. */
export class EntryReader {
  keyForm = Form.Latin1;
  valueForm = Form.Latin1;
  tag = 0;
  keyBytes = 0;
  valueBytes = 0;
  /** A wall-clock time, or Infinity. */
  deadline = Infinity;
  readonly #bytes: TextBuffer;
  readonly #fields: DataView;
  readonly #corrupt: (reason: string) => Error;
  #keyAt = 0;

  constructor(body: Buffer, corrupt: (reason: string) => Error) {
    this.#bytes = body as TextBuffer;
    this.#fields = viewOf(body);
    this.#corrupt = corrupt;
  }

  /** Moves to the next entry and checks its shape. False at the end. */
  next(): boolean {
    const fields = this.#fields;
    const { length } = this.#bytes;
    const start = this.#keyAt + this.keyBytes + this.valueBytes;
    if (start === length) return false;
    if (start + HEADER_BYTES > length) throw this.#corrupt('an entry overruns its block');
    const forms = fields.getUint8(start);
    const expires = (forms & HAS_DEADLINE) !== 0;
    this.keyForm = forms & FORM_MASK;
    this.valueForm = (forms >> VALUE_FORM_SHIFT) & FORM_MASK;
    this.tag = fields.getUint8(start + 1);
    this.keyBytes = fields.getUint16(start + 2, true);
    this.valueBytes = fields.getUint32(start + 4, true);
    this.#keyAt = start + HEADER_BYTES + (expires ? NUMBER_BYTES : 0);
    if (this.#keyAt + this.keyBytes + this.valueBytes > length) {
      throw this.#corrupt('an entry overruns its block');
    }
    this.deadline = expires ? fields.getFloat64(start + HEADER_BYTES, true) : Infinity;
    if (
      forms >= 2 * HAS_DEADLINE ||
      this.keyForm > Form.NegativeBigInt ||
      this.valueForm > Form.Bytes ||
      this.tag > MAX_TAG ||
      !isLengthOf(this.keyForm, this.keyBytes) ||
      !isLengthOf(this.valueForm, this.valueBytes) ||
      (expires && !Number.isFinite(this.deadline))
    ) {
      throw this.#corrupt('an entry is malformed');
    }
    return true;
  }

  /** Bytes are a view of the block. */
  key(): Key {
    const { keyForm, keyBytes } = this;
    if (keyForm < Form.BigInt) return this.#read(keyForm, this.#keyAt, keyBytes);
    const words = Buffer.from(this.#bytes.subarray(this.#keyAt, this.#keyAt + keyBytes));
    const magnitude = BigInt(`0x0${words.reverse().toString('hex')}`);
    return keyForm === Form.BigInt ? magnitude : -magnitude;
  }

  /** Bytes are a view of the block. */
  value(): Payload {
    return this.#read(this.valueForm, this.#keyAt + this.keyBytes, this.valueBytes);
  }

  #read(form: Form, at: number, length: number): Payload {
    if (form === Form.Latin1) return this.#bytes.latin1Slice(at, at + length);
    if (form === Form.Utf16) return this.#bytes.toString('utf16le', at, at + length);
    if (form === Form.Bytes) return this.#bytes.subarray(at, at + length);
    // NaN has many bit patterns, and a swap compares stored bytes.
    const number = this.#fields.getFloat64(at, true);
    return Number.isNaN(number) ? NaN : number;
  }
}
