// Reads a packed value. A payload may come from a file or from Redis, so nothing in it is trusted:
// no count allocates more than the payload's own length justifies.

import { ShmkitError } from '../../backend/errors';
import { structuredClones } from '../release-1';
import { decodeWith } from '../user-code';
import { UserTypes } from '../user-types';
import { ByteReader, detached } from './bytes';
import { WEB_CLASSES } from './instances';
import { damaged, ERROR_CLASSES, ErrorPart, SCALES, Marker, VIEW_CLASSES } from './markers';
import { defineField, listedShape, type Shape } from './shapes';
import { unpackText } from './wide-text';

/** A string in a value keeps alive what it was sliced from. It is copied out of a longer text. */
const MAX_PINNED = 32 * 1024;

/** Holds an object's index until its constructor has what it needs. */
const UNFINISHED = Symbol('unfinished');

function owned(slice: string, whole: string): string {
  return whole.length > MAX_PINNED && slice.length < whole.length / 2 ? detached(slice) : slice;
}

function hide(error: Error, name: string, value: unknown): void {
  Object.defineProperty(error, name, { value, writable: true, configurable: true });
}

/** Runs a constructor of the runtime's on stored data. */
function construct<T>(make: () => T): T {
  try {
    return make();
  } catch (error) {
    throw error instanceof ShmkitError ? error : damaged(error);
  }
}

/** Takes the place of an instance, and shows all that is stored of it. */
class StandIn {
  constructor(
    readonly name: string | number,
    readonly stored: unknown,
  ) {}
}

class Decoder extends ByteReader {
  /** If set, instances are not made, and these take their places. */
  standIns: StandIn[] | undefined = undefined;
  readonly #types: UserTypes | undefined;
  readonly #shapes: Shape[] = [];
  /** The objects so far, if the payload refers back to any. */
  #objects: unknown[] | undefined = undefined;
  #wideText = '';
  #wideAt = 0;
  /** The lengths of the arrays so far. Each item takes a byte at least. */
  #items = 0;

  constructor(payload: string, types: UserTypes | undefined) {
    super(payload);
    this.#types = types;
  }

  whole(): unknown {
    if (this.#skip(Marker.Linked)) this.#objects = [];
    if (this.#skip(Marker.WideText)) this.#wideText = unpackText(this.slice(this.varint()));
    const value = this.value();
    if (this.left > 0 || typeof value === 'undefined') throw damaged();
    return value;
  }

  value(): unknown {
    const marker: Marker = this.byte();
    if (marker < Marker.SmallInteger) return owned(this.slice(marker), this.text);
    if (marker < Marker.EarlyShape) return marker - Marker.SmallInteger;
    if (marker < Marker.ShortArray) return this.#fields(this.#shapes[marker - Marker.EarlyShape]);
    if (marker < Marker.Decimal) return this.#array(marker - Marker.ShortArray);
    if (marker < Marker.Null) return this.integer() / SCALES[marker - Marker.Decimal + 1];
    switch (marker) {
      case Marker.Null:
        return null;
      case Marker.False:
        return false;
      case Marker.True:
        return true;
      case Marker.Undefined:
        return undefined;
      case Marker.Integer:
        return this.integer();
      case Marker.Float:
        return this.float();
      case Marker.String:
        return owned(this.slice(this.varint()), this.text);
      case Marker.WideString:
        return this.#wideString();
      case Marker.EmptyObject:
        return this.#met({});
      case Marker.NewShape:
        return this.#fields(this.#newShape());
      case Marker.Shape:
        return this.#fields(this.#shapes[this.varint()]);
      case Marker.Array:
        return this.#array(this.varint());
      case Marker.Date:
        return this.#met(new Date(this.float()));
      default:
        return this.#rare(marker);
    }
  }

  #rare(marker: Marker): unknown {
    switch (marker) {
      case Marker.View:
        return this.#met(this.#view());
      case Marker.Int64:
        return this.int64();
      case Marker.BigInt: {
        const digits = this.#string();
        const magnitude = construct(() => BigInt(`0x${digits.replace(/^-/, '')}`));
        return digits.startsWith('-') ? -magnitude : magnitude;
      }
      case Marker.SparseArray:
        return this.#sparseArray();
      case Marker.Map: {
        const map = this.#met(new Map());
        for (let left = this.varint(); left > 0; left--) map.set(this.value(), this.value());
        return map;
      }
      case Marker.Set: {
        const set = this.#met(new Set());
        for (let left = this.varint(); left > 0; left--) set.add(this.value());
        return set;
      }
      case Marker.Error:
        return this.#error();
      case Marker.Cloned:
        return this.#met(construct(() => structuredClones().deserialize(this.bytes())));
      case Marker.WebClass: {
        const index = this.byte();
        return this.#instance(index, (stored) => {
          const webClass = WEB_CLASSES[index];
          if (!webClass?.accepts(stored)) throw damaged();
          return construct(() => new globalThis[webClass.name](stored as never));
        });
      }
      case Marker.UserClass: {
        const name = this.#string();
        const codec = UserTypes.named(this.#types, name);
        return this.#instance(name, (stored) => decodeWith(codec, stored));
      }
      case Marker.Reference: {
        const index = this.varint();
        const objects = this.#objects ?? [];
        if (index >= objects.length || objects[index] === UNFINISHED) throw damaged();
        return objects[index];
      }
      default:
        throw damaged();
    }
  }

  #skip(marker: Marker): boolean {
    const isNext = this.text.charCodeAt(this.at) === (marker as number);
    if (isNext) this.at++;
    return isNext;
  }

  #met<T>(object: T): T {
    this.#objects?.push(object);
    return object;
  }

  #string(): string {
    const value = this.value();
    if (typeof value !== 'string') throw damaged();
    return value;
  }

  #wideString(): string {
    const from = this.#wideAt;
    const to = (this.#wideAt += this.varint());
    if (to > this.#wideText.length) throw damaged();
    return owned(this.#wideText.substring(from, to), this.#wideText);
  }

  #newShape(): Shape {
    const hash = this.byte() | (this.byte() << 8);
    const shape = listedShape(hash & 0xffff, this.slice(this.varint()));
    this.#shapes.push(shape);
    return shape;
  }

  #fields(shape: Shape | undefined): object {
    if (shape === undefined) throw damaged();
    return this.#objects === undefined ? shape.read(this) : shape.fill(this.#met({}), this);
  }

  #array(length: number): unknown[] {
    if ((this.#items += length) > this.text.length) throw damaged();
    const array = this.#met(new Array<unknown>(length));
    for (let i = 0; i < length; i++) array[i] = this.value();
    return array;
  }

  #sparseArray(): unknown[] {
    const array = this.#met<unknown[]>([]);
    const length = this.varint();
    // V8 would allocate every slot for a length that is assigned, unless the array is a dictionary.
    array[2 ** 32 - 2] = undefined;
    array.length = length;
    for (let left = this.varint(); left > 0; left--) {
      const name = this.#string();
      if (name === 'length') throw damaged();
      defineField(array, name, this.value());
    }
    return array;
  }

  #view(): ArrayBufferView {
    const name = VIEW_CLASSES[this.byte()];
    const bytes = this.bytes();
    if (name === 'Buffer') return bytes;
    return construct(() => {
      const View = globalThis[name] as new (buffer: ArrayBufferLike) => ArrayBufferView;
      return new View(bytes.buffer);
    });
  }

  #error(): Error {
    const ErrorClass = ERROR_CLASSES[this.byte()];
    if (ErrorClass === undefined) throw damaged();
    const parts = this.byte();
    const error = this.#met(new ErrorClass(parts & ErrorPart.Message ? this.#string() : undefined));
    error.stack = parts & ErrorPart.Stack ? this.#string() : undefined;
    if (parts & ErrorPart.Code) defineField(error, 'code', this.value());
    if (parts & ErrorPart.Cause) hide(error, 'cause', this.value());
    return error;
  }

  #instance(name: string | number, make: (stored: unknown) => unknown): unknown {
    const objects = this.#objects ?? [];
    const index = objects.push(UNFINISHED) - 1;
    const stored = this.value();
    if (this.standIns === undefined) return (objects[index] = make(stored));
    const standIn = new StandIn(name, stored);
    this.standIns.push(standIn);
    return (objects[index] = standIn);
  }
}

/** Reads a packed value, or throws `CORRUPT`, or `MISMATCH` for a type that `types` lacks. */
export function unpack(payload: string, types: UserTypes | undefined): unknown {
  return new Decoder(payload, types).whole();
}

/** As {@link unpack}, with a stand-in for each instance. Gives `undefined` if there is none. */
export function unpackOutline(payload: string, types: UserTypes | undefined): unknown {
  const mayHold = (marker: Marker) => payload.includes(String.fromCharCode(marker));
  if (!mayHold(Marker.WebClass) && !mayHold(Marker.UserClass)) return undefined;
  const decoder = new Decoder(payload, types);
  const standIns = (decoder.standIns = []);
  const outline = decoder.whole();
  return standIns.length > 0 ? outline : undefined;
}
