import { isDeepStrictEqual } from 'node:util';
import { isUint8Array } from 'node:util/types';
import { ShmkitError } from '../backend/errors';
import type { Payload } from '../backend/table';
import { wrongType } from '../core/checks';
import type { Codec, ValueOptions } from './options';
import { isPlainJson } from './plain-json';

/** What a payload means. The numbers are a stored format: add to them, and never change one. */
const enum Tag {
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
}

let cloneModule: typeof import('./structured-clone') | undefined;

function structured(): typeof import('./structured-clone') {
  return (cloneModule ??= require('./structured-clone') as typeof import('./structured-clone'));
}

/** Turns values into the `(tag, payload)` pairs that backends store, and back. */
export class ValueCodec<V> {
  /** The tag of the payload that `encode` last returned. A field, so that no pair is allocated. */
  tag: number = Tag.Plain;
  readonly #custom: Codec<V> | undefined;

  /** Checks the `codec` and `types` among a structure's options. */
  constructor(options?: ValueOptions<V>) {
    const custom = options?.codec;
    if (custom !== undefined) {
      if (typeof custom?.encode !== 'function' || typeof custom.decode !== 'function') {
        throw wrongType('codec', 'an object with the functions encode and decode', custom);
      }
    }
    this.#custom = custom;
  }

  /** May run user code. The payload may be the caller's own bytes. */
  encode(value: V): Payload {
    if (typeof value === 'string' && this.#custom === undefined) {
      return this.#tagged(Tag.Plain, value);
    }
    return this.#encodeOther(value);
  }

  /** As `encode`, but in a form that release 1 reads too, unless the value needs a newer one. */
  encodeCompatible(value: V): Payload {
    return this.encode(value);
  }

  /** Whether decoding a payload with this tag calls a user's `codec` or `types`. */
  runsUserCode(tag: number): boolean {
    return tag === Tag.Custom;
  }

  /** May run user code. The value may share memory with `payload`. */
  decode(tag: number, payload: Payload): V {
    return (tag === Tag.Plain ? payload : this.#decodeOther(tag, payload)) as V;
  }

  /** As `decode`, for a payload that is needed again: the value shares no memory with it. */
  decodeCopy(tag: number, payload: Payload): V {
    if (typeof payload !== 'object') return this.decode(tag, payload);
    // Not from Buffer's pool, so that its `buffer` holds these bytes alone, as that of a read does.
    const copy = Buffer.allocUnsafeSlow(payload.length);
    copy.set(payload);
    return this.decode(tag, copy);
  }

  /** Whether a decoded value is deeply equal to `expected`, or to what storing it would give. */
  matches(decoded: V, expected: V): boolean {
    if (isDeepStrictEqual(decoded, expected)) return true;
    if (typeof expected !== 'object' || this.#custom !== undefined) return false;
    // A copy has lost its prototypes, so a class instance or another realm's Date equals only this.
    const payload = this.encode(expected);
    return isDeepStrictEqual(decoded, this.decode(this.tag, payload));
  }

  /** Sets the tag once the payload exists: a getter or codec may have encoded something else. */
  #tagged(tag: Tag, payload: Payload): Payload {
    this.tag = tag;
    return payload;
  }

  #encodeOther(value: V): Payload {
    if (value === undefined) {
      throw wrongType('value', 'anything but undefined, which stands for a miss', value);
    }
    if (this.#custom !== undefined) {
      const stored = this.#custom.encode(value);
      if (typeof stored === 'string' || isUint8Array(stored)) {
        return this.#tagged(Tag.Custom, stored);
      }
      throw wrongType('the result of codec.encode', 'a string or Uint8Array', stored);
    }
    switch (typeof value) {
      case 'number':
        // NaN has many bit patterns, and a swap compares stored bytes with ones that were read.
        return this.#tagged(Tag.Plain, Number.isNaN(value) ? NaN : value);
      case 'boolean':
        return this.#tagged(value ? Tag.True : Tag.False, '');
      case 'bigint':
        return this.#tagged(Tag.BigInt, value.toString(16));
      case 'object':
        if (value === null) return this.#tagged(Tag.Null, '');
        if (ArrayBuffer.isView(value) && isUint8Array(value)) {
          return this.#tagged(Buffer.isBuffer(value) ? Tag.Plain : Tag.Bytes, value);
        }
        if (isPlainJson(value)) return this.#tagged(Tag.Json, JSON.stringify(value));
        return this.#tagged(Tag.Serialized, structured().serialize(value));
      default:
        throw wrongType('value', 'something that structuredClone can copy', value);
    }
  }

  #decodeOther(tag: Tag, payload: Payload): unknown {
    switch (tag) {
      case Tag.Json:
        return JSON.parse(payload as string);
      case Tag.Null:
        return null;
      case Tag.False:
        return false;
      case Tag.True:
        return true;
      case Tag.BigInt: {
        const digits = payload as string;
        return digits.startsWith('-') ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`);
      }
      case Tag.Bytes:
        return new Uint8Array(payload as Uint8Array);
      case Tag.Serialized:
        return structured().deserialize(payload as Uint8Array);
      case Tag.Custom:
        if (this.#custom !== undefined) return this.#custom.decode(payload as string | Uint8Array);
        throw new ShmkitError(
          'ERR_SHMKIT_MISMATCH',
          'this value was written with a codec. Pass the same codec option wherever it is read.',
        );
      default:
        throw new ShmkitError(
          'ERR_SHMKIT_MISMATCH',
          `this value has encoding ${tag}, which is unknown here. Run one release of shmkit everywhere.`,
        );
    }
  }
}
