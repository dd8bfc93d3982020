// V8's serialization format, for the values that no faster form can hold. This module is loaded on
// first need, because node:v8 is slow to load.
//
// Bun has another engine. Its node:v8 has no serializer classes, and `serialize` writes that
// engine's format, which is stored behind a mark so that neither runtime misreads the other.

import {
  DefaultDeserializer,
  DefaultSerializer,
  deserialize as deserializeInBun,
  serialize as serializeInBun,
} from 'node:v8';
import { ShmkitError } from '../backend/errors';

const IN_BUN = process.versions.bun !== undefined;

/** The first byte of what Bun wrote. V8's format starts with 0xff. */
const BUN_MARK = 0;

/** Errors within a value, each with its code, which V8's format leaves out. */
export type ErrorCodes = readonly (readonly [Error, unknown])[];

/** Ends the bytes when a list of codes follows the value. Release 1 reads only the value. */
const CODES_MARK = Buffer.from('code');

// A plain function, because Node calls it both with and without `new`.
function cloneError(reason: string): TypeError {
  return new TypeError(
    `value must be something that structuredClone can copy, or have a codec: ${reason}`,
  );
}

/** Writes only the bytes that a typed array covers, so a Buffer does not bring its pool along. */
class ValueSerializer extends DefaultSerializer {
  _getDataCloneError = cloneError;

  _getSharedArrayBufferId(): never {
    throw cloneError('a SharedArrayBuffer cannot be stored.');
  }
}

const { _readHostObject: readView } = DefaultDeserializer.prototype as unknown as {
  _readHostObject(this: DefaultDeserializer): ArrayBufferView;
};

/** Gives each typed array memory of its own. Node's would be views of the input, or of a pool. */
class ValueDeserializer extends DefaultDeserializer {
  _readHostObject(): ArrayBufferView {
    const view = readView.call(this);
    const memory = view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength);
    if (Buffer.isBuffer(view)) return Buffer.from(memory);
    return new (view.constructor as new (buffer: ArrayBufferLike) => ArrayBufferView)(memory);
  }
}

function serializeMarked(value: unknown): Uint8Array {
  try {
    return Buffer.concat([Uint8Array.of(BUN_MARK), serializeInBun(value)]);
  } catch (error) {
    const refused = error instanceof Error && error.name === 'DataCloneError';
    throw refused ? cloneError(error.message) : error;
  }
}

/** Turns a value into bytes, or throws a `TypeError`. */
export function serialize(value: unknown, errorCodes?: ErrorCodes): Uint8Array {
  if (IN_BUN) return serializeMarked(value);
  const serializer = new ValueSerializer();
  serializer.writeHeader();
  serializer.writeValue(value);
  if (errorCodes !== undefined) {
    serializer.writeValue(errorCodes);
    serializer.writeRawBytes(CODES_MARK);
  }
  return serializer.releaseBuffer();
}

/** As {@link serialize}, for an object that holds no others. Gives `undefined` if it is refused. */
export function serializeLeaf(value: object): Uint8Array | undefined {
  try {
    return serialize(value);
  } catch {
    return undefined;
  }
}

/** Whether an object with no fields is copied as `{}`, and neither refused nor copied whole. */
export function isPlainWhenCloned(value: object): boolean {
  const bytes = serializeLeaf(value);
  return bytes !== undefined && Buffer.compare(bytes, serialize({})) === 0;
}

function restoreCodes(deserializer: ValueDeserializer): void {
  let errorCodes;
  try {
    errorCodes = deserializer.readValue() as ErrorCodes;
  } catch {
    // The mark was the end of the value's own data.
    return;
  }
  for (const [error, code] of errorCodes) Object.assign(error, { code });
}

/** The reverse of {@link serialize}. The result shares no memory with `bytes`. */
export function deserialize(bytes: Uint8Array): unknown {
  if ((bytes[0] === BUN_MARK) !== IN_BUN) {
    throw new ShmkitError(
      'ERR_SHMKIT_MISMATCH',
      `this value is in ${IN_BUN ? 'Node' : 'Bun'}'s own format. Between Node and Bun, store plain JSON data or use a codec.`,
    );
  }
  if (IN_BUN) return deserializeInBun(bytes.subarray(1));
  const deserializer = new ValueDeserializer(bytes);
  deserializer.readHeader();
  const value: unknown = deserializer.readValue();
  if (CODES_MARK.equals(bytes.subarray(-CODES_MARK.length))) restoreCodes(deserializer);
  return value;
}
