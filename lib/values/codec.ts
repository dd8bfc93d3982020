import { isDeepStrictEqual } from 'node:util';
import { isUint8Array } from 'node:util/types';
import { ShmkitError } from '../backend/errors';
import type { Payload } from '../backend/table';
import { wrongType } from '../checks/arguments';
import { findWide } from '../checks/stored-bytes';
import type { Codec, CodecOptions } from './options';
import { ownBuffer } from './own-buffer';
import { structuredClones } from './release-1';
import { Tag } from './tags';
import { decodeWith, encodeWith } from './user-code';
import { UserTypes } from './user-types';

/** A shorter string is stored as it is: looking for wide characters would slow every `set`. */
const MIN_PACKED_TEXT = 128;

let objects: typeof import('./packed/objects') | undefined;

function objectForms(): typeof import('./packed/objects') {
  return (objects ??= require('./packed/objects') as typeof import('./packed/objects'));
}

/** Turns values into the `(tag, payload)` pairs that backends store, and back. */
export class ValueCodec<V> {
  /** The tag of the payload that `encode` last returned. A field, so that no pair is allocated. */
  tag: number = Tag.Plain;
  readonly #custom: Codec<V> | undefined;
  readonly #types: UserTypes | undefined;

  /** Checks the `codec` and `types` among a structure's options. */
  constructor(options?: CodecOptions<V>) {
    const custom = options?.codec;
    if (custom !== undefined) {
      if (typeof custom?.encode !== 'function' || typeof custom.decode !== 'function') {
        throw wrongType('codec', 'an object with the functions encode and decode', custom);
      }
    }
    this.#custom = custom;
    const types = options?.types;
    this.#types = types === undefined ? undefined : new UserTypes(types);
    if (custom !== undefined && types !== undefined) {
      throw new TypeError('codec and types cannot be combined: a codec stores the whole value.');
    }
  }

  /** May run user code. The payload may be the caller's own bytes. */
  encode(value: V): Payload {
    if (typeof value === 'string' && this.#custom === undefined) {
      const firstWide = value.length < MIN_PACKED_TEXT ? -1 : findWide(value);
      const packed = firstWide < 0 ? undefined : objectForms().encodeText(value, firstWide);
      return packed === undefined ? this.#tagged(Tag.Plain, value) : this.#tagged(Tag.Text, packed);
    }
    return this.#encodeOther(value, false);
  }

  /** As `encode`, but in a form that release 1 reads too, unless the value needs a newer one. */
  encodeCompatible(value: V): Payload {
    return this.#encodeOther(value, true);
  }

  /** Whether decoding a payload with this tag calls a user's `codec` or `types`. */
  runsUserCode(tag: number): boolean {
    return tag === Tag.Custom || tag === Tag.PackedWithTypes;
  }

  /** May run user code. The value may share memory with `payload`. */
  decode(tag: number, payload: Payload): V {
    return (tag === Tag.Plain ? payload : this.#decodeOther(tag, payload)) as V;
  }

  /** As `decode`, for a payload that is needed again: the value shares no memory with it. */
  decodeCopy(tag: number, payload: Payload): V {
    if (typeof payload !== 'object') return this.decode(tag, payload);
    return this.decode(tag, ownBuffer(payload));
  }

  /** Whether a payload holds an instance of `types` or of a web class, such as a URL. */
  holdsInstances(tag: number, payload: Payload): boolean {
    return tag === Tag.PackedWithTypes || this.#outline(tag, payload) !== undefined;
  }

  /** Whether a stored value is deeply equal to `expected`, or to what storing it would give. */
  matches(tag: number, stored: Payload, expected: V): boolean {
    const decoded = this.decodeCopy(tag, stored);
    if (this.#custom === undefined && this.holdsInstances(tag, stored)) {
      // Instances would all look alike where their fields are private.
      const outline = typeof expected === 'object' ? this.#outlineOf(expected) : undefined;
      if (outline !== undefined) return isDeepStrictEqual(outline, this.#outlineOf(decoded));
    }
    if (isDeepStrictEqual(decoded, expected)) return true;
    if (typeof expected !== 'object' || this.#custom !== undefined) return false;
    // A copy has lost its prototypes, so a class instance or another realm's Date equals only this.
    // V8 makes its copies in the main realm, which under Jest is not that of a packed value's.
    const payload = this.#encodeOther(expected, tag === Tag.Serialized);
    return isDeepStrictEqual(decoded, this.decode(this.tag, payload));
  }

  #outline(tag: Tag, payload: Payload): unknown {
    const isPacked = tag === Tag.Packed || tag === Tag.PackedWithTypes;
    return isPacked ? objectForms().outlineObject(payload, this.#types) : undefined;
  }

  #outlineOf(value: V): unknown {
    const payload = this.encode(value);
    return this.#outline(this.tag, payload);
  }

  /** Sets the tag once the payload exists: a getter or codec may have encoded something else. */
  #tagged(tag: Tag, payload: Payload): Payload {
    this.tag = tag;
    return payload;
  }

  #encodeOther(value: V, isCompatible: boolean): Payload {
    if (value === undefined) {
      throw wrongType('value', 'anything but undefined, which stands for a miss', value);
    }
    if (this.#custom !== undefined) {
      const stored = encodeWith(this.#custom, value);
      if (typeof stored === 'string' || isUint8Array(stored)) {
        return this.#tagged(Tag.Custom, stored);
      }
      throw wrongType('the result of codec.encode', 'a string or Uint8Array', stored);
    }
    switch (typeof value) {
      case 'string':
        return this.#tagged(Tag.Plain, value);
      case 'number':
        // NaN has many bit patterns, and a swap compares stored bytes with ones that were read.
        return this.#tagged(Tag.Plain, Number.isNaN(value) ? NaN : value);
      case 'boolean':
        return this.#tagged(value ? Tag.True : Tag.False, '');
      case 'bigint':
        return this.#tagged(Tag.BigInt, value.toString(16));
      case 'object': {
        if (value === null) return this.#tagged(Tag.Null, '');
        if (ArrayBuffer.isView(value) && isUint8Array(value) && !this.#types?.find(value)) {
          return this.#tagged(Buffer.isBuffer(value) ? Tag.Plain : Tag.Bytes, value);
        }
        const { tag, payload } = objectForms().encodeObject(value, this.#types, isCompatible);
        return this.#tagged(tag, payload);
      }
      default:
        throw wrongType('value', 'something that structuredClone can copy', value);
    }
  }

  #decodeOther(tag: Tag, payload: Payload): unknown {
    switch (tag) {
      case Tag.Packed:
        return objectForms().decodeObject(payload, undefined);
      case Tag.PackedWithTypes:
        return objectForms().decodeObject(payload, this.#types);
      case Tag.Text:
        return objectForms().decodeText(payload);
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
        return structuredClones().deserialize(payload as Uint8Array);
      case Tag.Custom:
        if (this.#custom !== undefined) {
          return decodeWith(this.#custom, payload as string | Uint8Array);
        }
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
