// What a TieredCache writes to Redis. docs/formats.md describes both formats.
//
//   value    | 0xf5 | 'T' | version | the codec's tag | item |
//   message  | version | the write's id: float64 | item, which is the key |
//   item     | form | contents |

import { ShmkitError } from '../../backend/errors';
import type { Key } from '../../backend/table';
import type { Stored } from '../../cache/flight';
import { show } from '../../checks/arguments';

/** A stored format: add to these, and never change one. */
const enum Form {
  Utf8 = 0,
  /** For a string with a lone surrogate, which UTF-8 would lose. */
  Utf16 = 1,
  Float64 = 2,
  Bytes = 3,
  /** Only a key. Hexadecimal digits, after a minus sign if negative. */
  BigInt = 4,
}

const MAGIC = 0x54f5;
const VERSION = 1;
const VALUE_HEADER_BYTES = 4;
const MESSAGE_HEADER_BYTES = 9;
const MAX_TAG = 63;

const LONE_SURROGATE = /\p{Surrogate}/u;
const HEXADECIMAL = /^(-?)([0-9a-f]+)$/;

/** The item, behind `at` bytes that the caller must fill. */
function writeItem(at: number, item: Key): Buffer {
  const allocate = (form: Form, length: number): Buffer => {
    const bytes = Buffer.allocUnsafe(at + 1 + length);
    bytes[at] = form;
    return bytes;
  };
  const text = (form: Form, contents: string, encoding: BufferEncoding): Buffer => {
    const bytes = allocate(form, Buffer.byteLength(contents, encoding));
    bytes.write(contents, at + 1, encoding);
    return bytes;
  };
  if (typeof item === 'bigint') return text(Form.BigInt, item.toString(16), 'latin1');
  if (typeof item === 'string') {
    const isWellFormed = !LONE_SURROGATE.test(item);
    return isWellFormed ? text(Form.Utf8, item, 'utf8') : text(Form.Utf16, item, 'utf16le');
  }
  const isNumber = typeof item === 'number';
  const bytes = isNumber ? allocate(Form.Float64, 8) : allocate(Form.Bytes, item.length);
  if (isNumber) bytes.writeDoubleLE(item, at + 1);
  else bytes.set(item, at + 1);
  return bytes;
}

function readItem(bytes: Buffer, at: number): Key | undefined {
  const form: Form = bytes[at];
  const from = at + 1;
  switch (form) {
    case Form.Utf8:
      return bytes.toString('utf8', from);
    case Form.Utf16:
      return (bytes.length - from) % 2 === 0 ? bytes.toString('utf16le', from) : undefined;
    case Form.Float64:
      return bytes.length - from === 8 ? bytes.readDoubleLE(from) : undefined;
    case Form.Bytes:
      return bytes.subarray(from);
    case Form.BigInt: {
      const match = HEXADECIMAL.exec(bytes.toString('latin1', from));
      return match === null ? undefined : BigInt(`0x${match[2]}`) * (match[1] ? -1n : 1n);
    }
    default:
      return undefined;
  }
}

/** @internal */
export function writeValue({ tag, payload }: Stored): Buffer {
  const bytes = writeItem(VALUE_HEADER_BYTES, payload);
  bytes.writeUInt16LE(MAGIC, 0);
  bytes[2] = VERSION;
  bytes[3] = tag;
  return bytes;
}

/** @internal The payload may share memory with `bytes`. `key` is for the error. */
export function readValue(bytes: Buffer, key: Key): Stored {
  if (bytes.length > VALUE_HEADER_BYTES && bytes.readUInt16LE(0) === MAGIC) {
    if (bytes[2] !== VERSION) {
      throw new ShmkitError(
        'ERR_SHMKIT_MISMATCH',
        `the value of key ${show(key)} in Redis has format ${bytes[2]}, and this release reads ` +
          `format ${VERSION}. Run one release of shmkit everywhere, or use another prefix.`,
      );
    }
    const tag = bytes[3];
    const payload = readItem(bytes, VALUE_HEADER_BYTES);
    if (payload !== undefined && typeof payload !== 'bigint' && tag <= MAX_TAG) {
      return { tag, payload };
    }
  }
  throw new ShmkitError(
    'ERR_SHMKIT_CORRUPT',
    `the value of key ${show(key)} in Redis was not written by a TieredCache. ` +
      'Set or delete the key, and keep other writers out of the prefix.',
  );
}

/** Announces a write. */
export interface Invalidation {
  readonly id: number;
  readonly key: Key;
}

export function writeMessage({ id, key }: Invalidation): Buffer {
  const bytes = writeItem(MESSAGE_HEADER_BYTES, key);
  bytes[0] = VERSION;
  bytes.writeDoubleLE(id, 1);
  return bytes;
}

/** `undefined` for anything that is not a message of this version. */
export function readMessage(bytes: Buffer): Invalidation | undefined {
  const key = bytes[0] === VERSION ? readItem(bytes, MESSAGE_HEADER_BYTES) : undefined;
  if (key === undefined) return undefined;
  const id = bytes.readDoubleLE(1);
  return id > 0 ? { id, key } : undefined;
}
