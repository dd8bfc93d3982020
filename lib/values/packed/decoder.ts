// Reads a packed value. A payload may come from a file or from Redis, so nothing in it is trusted:
// no count allocates more than the payload's own length justifies.

import { ShmkitError } from '../../backend/errors';
import { ByteReader, detached } from './bytes';
import { WEB_CLASSES } from './instances';
import { structuredClones } from '../release-1';
import { defineField, listedShape, type Shape } from './shapes';
import { damaged, ERROR_CLASSES, ErrorPart, SCALES, Token, VIEW_CLASSES } from './tokens';
import { UserTypes } from '../user-types';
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
    if (this.#skip(Token.Linked)) this.#objects = [];
    if (this.#skip(Token.WideText)) this.#wideText = unpackText(this.slice(this.varint()));
    const value = this.value();
    if (this.left > 0 || typeof value === 'undefined') throw damaged();
    return value;
  }

  value(): unknown {
    const token: Token = this.byte();
    if (token < Token.SmallInteger) return owned(this.slice(token), this.text);
    if (token < Token.EarlyShape) return token - Token.SmallInteger;
    if (token < Token.ShortArray) return this.#fields(this.#shapes[token - Token.EarlyShape]);
    if (token < Token.Decimal) return this.#array(token - Token.ShortArray);
    if (token < Token.Null) return this.integer() / SCALES[token - Token.Decimal + 1];
    switch (token) {
      case Token.Null:
        return null;
      case Token.False:
        return false;
      case Token.True:
        return true;
      case Token.Undefined:
        return undefined;
      case Token.Integer:
        return this.integer();
      case Token.Float:
        return this.float();
      case Token.String:
        return owned(this.slice(this.varint()), this.text);
      case Token.WideString:
        return this.#wideString();
      case Token.EmptyObject:
        return this.#met({});
      case Token.NewShape:
        return this.#fields(this.#newShape());
      case Token.Shape:
        return this.#fields(this.#shapes[this.varint()]);
      case Token.Array:
        return this.#array(this.varint());
      case Token.Date:
        return this.#met(new Date(this.float()));
      default:
        return this.#rare(token);
    }
  }

  #rare(token: Token): unknown {
    switch (token) {
      case Token.View:
        return this.#met(this.#view());
      case Token.Int64:
        return this.int64();
      case Token.BigInt: {
        const digits = this.#string();
        const magnitude = construct(() => BigInt(`0x${digits.replace(/^-/, '')}`));
        return digits.startsWith('-') ? -magnitude : magnitude;
      }
      case Token.SparseArray:
        return this.#sparseArray();
      case Token.Map: {
        const map = this.#met(new Map());
        for (let left = this.varint(); left > 0; left--) map.set(this.value(), this.value());
        return map;
      }
      case Token.Set: {
        const set = this.#met(new Set());
        for (let left = this.varint(); left > 0; left--) set.add(this.value());
        return set;
      }
      case Token.Error:
        return this.#error();
      case Token.Cloned:
        return this.#met(construct(() => structuredClones().deserialize(this.bytes())));
      case Token.WebClass: {
        const index = this.byte();
        return this.#instance(index, (stored) => {
          const webClass = WEB_CLASSES[index];
          if (!webClass?.accepts(stored)) throw damaged();
          return construct(() => new globalThis[webClass.name](stored as never));
        });
      }
      case Token.UserClass: {
        const name = this.#string();
        const codec = UserTypes.named(this.#types, name);
        return this.#instance(name, (stored) => codec.decode(stored));
      }
      case Token.Reference: {
        const index = this.varint();
        const objects = this.#objects ?? [];
        if (index >= objects.length || objects[index] === UNFINISHED) throw damaged();
        return objects[index];
      }
      default:
        throw damaged();
    }
  }

  #skip(token: Token): boolean {
    const isNext = this.text.charCodeAt(this.at) === (token as number);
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
  const mayHold = (token: Token) => payload.includes(String.fromCharCode(token));
  if (!mayHold(Token.WebClass) && !mayHold(Token.UserClass)) return undefined;
  const decoder = new Decoder(payload, types);
  const standIns = (decoder.standIns = []);
  const outline = decoder.whole();
  return standIns.length > 0 ? outline : undefined;
}
