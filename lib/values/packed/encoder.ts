// Packs an object in one pass, which reads each property once.

import { isProxy } from 'node:util/types';
import { encodeWith } from '../user-code';
import type { UserType, UserTypes } from '../user-types';
import { BuiltInWriter } from './built-in-writer';
import { Overflow } from './bytes';
import { Finding, stepTo } from './findings';
import { classNameOf } from './instances';
import { Marker } from './markers';
import { type Shape, shapeAfter } from './shapes';

/** A packed value, and what the codec needs to know to choose between it and a former form. */
export interface Packed {
  readonly payload: string;
  /** Whether it is certain to be no larger than release 1 made it. */
  readonly isSmallest: boolean;
  /** Whether the stack may be too short to read it, though V8 could read its own form. */
  readonly isDeep: boolean;
  readonly hasUserClass: boolean;
  readonly hasWebClass: boolean;
  /** Each Error that has a code, with that code. */
  readonly errorCodes: [Error, unknown][] | undefined;
}

/** Up to this many objects, searching a list is quicker than hashing. */
const MAX_LISTED = 96;

/** The most that a value writes without reserving room itself. */
const HEADER_BYTES = 16;

const DEEP = 1000;
const MAX_WARNINGS = 8;

let payloads = 0;

/** What JSON and V8's format both spend on such an object. V8 writes an index as a number. */
function formerBytes({ names }: Shape): number {
  return names.reduce((sum, name) => sum + (name < ':' && name >= '0' ? 2 : 2 + name.length), 3);
}

class Encoder extends BuiltInWriter {
  #types: UserTypes | undefined = undefined;
  #serial = 0;
  #shapeCount = 0;
  #lastShape: Shape | undefined = undefined;
  #depth = 0;
  #isDeep = false;
  /** The objects so far, by the index that a reference gives. */
  #listed: object[] = [];
  #indexes: Map<object, number> | undefined = undefined;
  /** The instances whose stand-ins are being written. */
  #unfinished: Set<object> | undefined = undefined;
  #isLinked = false;

  constructor() {
    super();
    this.clear();
  }

  pack(value: unknown, types: UserTypes | undefined, mayWarn: boolean): Packed {
    this.mayWarn = mayWarn;
    this.#types = types;
    this.#serial = ++payloads;
    try {
      this.value(value);
      const body = this.finish();
      return {
        payload: this.#isLinked ? String.fromCharCode(Marker.Linked) + body : body,
        isSmallest: this.saved + Math.min(this.savedOnJson, this.savedOnClone) >= 0,
        isDeep: this.#isDeep,
        hasUserClass: this.#unfinished !== undefined,
        hasWebClass: this.hasWebClass,
        errorCodes: this.errorCodes,
      };
    } catch (thrown) {
      const isOutOfStack = this.#isDeep && thrown instanceof RangeError;
      if (!isOutOfStack) throw thrown;
      if (types === undefined) throw new Overflow();
      throw new RangeError('value is nested too deeply to store. Flatten it, or use a codec.', {
        cause: thrown,
      });
    } finally {
      this.clear();
      this.#shapeCount = this.#depth = 0;
      this.#listed = [];
      if (this.#lastShape?.isSmall === false) this.#lastShape = undefined;
      this.#types = this.#indexes = this.#unfinished = this.errorCodes = undefined;
      this.#isLinked = this.#isDeep = this.hasWebClass = false;
    }
  }

  protected value(value: unknown): void {
    this.reserve(HEADER_BYTES);
    if (typeof value === 'string') this.string(value);
    else if (typeof value === 'number') this.number(value);
    else if (typeof value === 'boolean' || value === null) {
      this.byte(value === null ? Marker.Null : value ? Marker.True : Marker.False);
      this.savedOnJson += 4;
    } else if (typeof value === 'object') {
      if (this.#refersBack(value)) return;
      if (isProxy(value)) throw new Finding('a Proxy');
      if (++this.#depth > DEEP) this.#isDeep = true;
      const type = this.#types?.find(value);
      if (type !== undefined) this.#userClass(value, type);
      else if (Array.isArray(value)) this.#array(value);
      else if (value.constructor === Object || !this.builtIn(value)) this.#fields(value);
      this.#depth--;
    } else if (value === undefined) this.beyondJson(Marker.Undefined);
    else if (typeof value === 'bigint') this.bigint(value);
    else throw new Finding(`a ${typeof value}`);
  }

  /** Writes a reference if the object has been met, and otherwise gives it the next index. */
  #refersBack(value: object): boolean {
    const listed = this.#listed;
    let index;
    if (listed.length < MAX_LISTED) {
      index = listed.indexOf(value);
      if (index < 0) listed.push(value);
    } else {
      const indexes = (this.#indexes ??= new Map(listed.map((object, i) => [object, i])));
      index = indexes.get(value) ?? -1;
      if (index < 0) indexes.set(value, indexes.size);
    }
    if (index < 0) return false;
    if (this.#unfinished?.has(value)) {
      throw new Finding(
        `the ${classNameOf(value)} that is being encoded, which cannot hold itself`,
      );
    }
    if (!this.#isLinked) this.saved--;
    this.#isLinked = true;
    this.beyondJson(Marker.Reference);
    this.varint(index);
    return true;
  }

  #fields(object: object): void {
    let names = Object.keys(object);
    let values: unknown[] = Object.values(object);
    if (values.length !== names.length) {
      // A getter has deleted a property.
      names = names.filter((name) => Object.hasOwn(object, name));
      values = names.map((name) => (object as Record<string, unknown>)[name]);
    }
    if (names.length === 0) {
      this.saved += 2;
      return this.byte(Marker.EmptyObject);
    }
    this.#shape((this.#lastShape = shapeAfter(this.#lastShape, names)));
    let i = 0;
    try {
      for (; i < values.length; i++) this.value(values[i]);
    } catch (thrown) {
      throw Finding.within(thrown, stepTo(names[i]));
    }
  }

  #shape(shape: Shape): void {
    const start = this.at;
    if (shape.payload !== this.#serial) {
      shape.payload = this.#serial;
      shape.index = this.#shapeCount++;
      this.#newShape(shape);
    } else if (shape.index < Marker.ShortArray - Marker.EarlyShape) {
      this.byte(Marker.EarlyShape + shape.index);
    } else {
      this.byte(Marker.Shape);
      this.varint(shape.index);
    }
    this.saved += (shape.formerBytes ||= formerBytes(shape)) - (this.at - start);
  }

  #newShape(shape: Shape): void {
    if (shape.header !== undefined) return this.raw(shape.header);
    const start = this.at;
    this.byte(Marker.NewShape);
    this.byte(shape.hash);
    this.byte(shape.hash >> 8);
    this.varint(shape.listing.length);
    this.latin1(shape.listing);
    if (shape.isWanted) shape.header = new Uint8Array(this.buffer.subarray(start, this.at));
  }

  #array(array: unknown[]): void {
    const { length } = array;
    const items = Object.values(array);
    // As many named properties as holes would give the right count too.
    const isDense =
      items.length === length &&
      (!array.includes(undefined) || Object.keys(array).at(-1) === String(length - 1));
    if (!isDense) return this.#sparseArray(array);
    const start = this.at;
    if (length < Marker.Decimal - Marker.ShortArray) {
      this.byte(Marker.ShortArray + length);
    } else {
      this.byte(Marker.Array);
      this.varint(length);
    }
    this.savedOnJson += 2 - (this.at - start);
    this.savedOnClone += 4;
    let i = 0;
    try {
      for (; i < length; i++) this.value(items[i]);
    } catch (thrown) {
      throw Finding.within(thrown, `[${i}]`);
    }
  }

  #sparseArray(array: unknown[]): void {
    const entries = Object.entries(array);
    this.beyondJson(Marker.SparseArray);
    this.varint(array.length);
    this.varint(entries.length);
    this.loseCount();
    for (const [name, item] of entries) {
      this.value(name);
      this.part(item, stepTo(name));
    }
  }

  #userClass(instance: object, { name, codec }: UserType): void {
    (this.#unfinished ??= new Set()).add(instance);
    this.byte(Marker.UserClass);
    this.value(name);
    this.part(encodeWith(codec, instance), `<${name}>`);
    this.#unfinished.delete(instance);
  }
}

let idle: Encoder | undefined;

/** Packs an object. Throws a `TypeError` that names the part which cannot be stored. */
export function pack(value: object, types: UserTypes | undefined): Packed {
  // A getter or a type's `encode` may store a value of its own meanwhile.
  const encoder = idle ?? new Encoder();
  idle = undefined;
  try {
    // Each warning costs a fresh start, and a getter could make a new class every time.
    for (let warnings = 0; ; warnings++) {
      try {
        return encoder.pack(value, types, warnings < MAX_WARNINGS);
      } catch (thrown) {
        if (!(thrown instanceof Finding)) throw thrown;
        thrown.report();
      }
    }
  } finally {
    idle = encoder;
  }
}
