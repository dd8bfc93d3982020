// Packs an object in one pass, which reads each property once.

import { isDate, isMap, isNativeError, isProxy, isSet } from 'node:util/types';
import { show } from '../core/checks';
import { Finding, stepTo } from './findings';
import {
  classNameOf,
  isBuiltInClass,
  isLeaf,
  losesData,
  viewClassOf,
  WEB_CLASSES,
  webClassOf,
} from './instances';
import { structuredClones } from './release-1';
import { ScalarWriter } from './scalar-writer';
import { type Shape, shapeOf } from './shapes';
import { ERROR_CLASSES, ErrorPart, Token } from './tokens';
import type { UserType, UserTypes } from './user-types';

/** A packed value, and what the codec needs to know to choose between it and a former form. */
export interface Packed {
  readonly payload: string;
  /** Whether it is certain to be no larger than release 1 made it. */
  readonly isSmallest: boolean;
  readonly hasUserClass: boolean;
  readonly hasWebClass: boolean;
  /** Each Error that has a code, with that code. */
  readonly errorCodes: [Error, unknown][] | undefined;
}

/** Up to this many objects, searching a list is quicker than hashing. */
const MAX_LISTED = 96;

/** The most that a value writes without reserving room itself. */
const HEADER_BYTES = 16;

/** The prototypes whose instances are stored as plain objects, and have had any warning. */
const ordinary = new WeakSet<object>();

const MAX_WARNINGS = 8;

let payloads = 0;

/** What JSON and V8's format both spend on such an object. V8 writes an index as a number. */
function formerBytes({ names }: Shape): number {
  return names.reduce((sum, name) => sum + (name < ':' && name >= '0' ? 2 : 2 + name.length), 3);
}

class Encoder extends ScalarWriter {
  #types: UserTypes | undefined = undefined;
  #mayWarn = true;
  #serial = 0;
  #shapeCount = 0;
  /** The objects so far, by the index that a reference gives. */
  #listed: object[] = [];
  #indexes: Map<object, number> | undefined = undefined;
  /** The instances whose stand-ins are being written. */
  #unfinished: Set<object> | undefined = undefined;
  #isLinked = false;
  #hasWebClass = false;
  #errorCodes: [Error, unknown][] | undefined = undefined;

  constructor() {
    super();
    this.clear();
  }

  pack(value: unknown, types: UserTypes | undefined, mayWarn: boolean): Packed {
    this.#mayWarn = mayWarn;
    this.#types = types;
    this.#serial = ++payloads;
    try {
      this.#value(value);
      const body = this.finish();
      return {
        payload: this.#isLinked ? String.fromCharCode(Token.Linked) + body : body,
        isSmallest: this.saved + Math.min(this.savedOnJson, this.savedOnClone) >= 0,
        hasUserClass: this.#unfinished !== undefined,
        hasWebClass: this.#hasWebClass,
        errorCodes: this.#errorCodes,
      };
    } finally {
      this.clear();
      this.#shapeCount = 0;
      this.#listed = [];
      this.#types = this.#indexes = this.#unfinished = this.#errorCodes = undefined;
      this.#isLinked = this.#hasWebClass = false;
    }
  }

  #value(value: unknown): void {
    this.reserve(HEADER_BYTES);
    if (typeof value === 'string') this.string(value);
    else if (typeof value === 'number') this.number(value);
    else if (typeof value === 'boolean' || value === null) {
      this.byte(value === null ? Token.Null : value ? Token.True : Token.False);
      this.savedOnJson += 4;
    } else if (typeof value === 'object') {
      if (this.#refersBack(value)) return;
      if (isProxy(value)) throw new Finding('a Proxy');
      const type = this.#types?.find(value);
      if (type !== undefined) this.#userClass(value, type);
      else if (Array.isArray(value)) this.#array(value);
      else if (value.constructor === Object || !this.#builtIn(value)) this.#fields(value);
    } else if (value === undefined) this.beyondJson(Token.Undefined);
    else if (typeof value === 'bigint') this.bigint(value);
    else throw new Finding(`a ${typeof value}`);
  }

  #part(value: unknown, step: string): void {
    try {
      this.#value(value);
    } catch (thrown) {
      throw Finding.within(thrown, step);
    }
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
    this.beyondJson(Token.Reference);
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
      return this.byte(Token.EmptyObject);
    }
    this.#shape(shapeOf(names));
    let i = 0;
    try {
      for (; i < values.length; i++) this.#value(values[i]);
    } catch (thrown) {
      throw Finding.within(thrown, stepTo(names[i]));
    }
  }

  #shape(shape: Shape): void {
    const start = this.at;
    if (shape.payload !== this.#serial) {
      shape.payload = this.#serial;
      shape.index = this.#shapeCount++;
      this.byte(Token.NewShape);
      this.byte(shape.hash);
      this.byte(shape.hash >> 8);
      this.varint(shape.listing.length);
      this.latin1(shape.listing);
    } else if (shape.index < Token.ShortArray - Token.EarlyShape) {
      this.byte(Token.EarlyShape + shape.index);
    } else {
      this.byte(Token.Shape);
      this.varint(shape.index);
    }
    this.saved += (shape.formerBytes ||= formerBytes(shape)) - (this.at - start);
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
    if (length < Token.Decimal - Token.ShortArray) {
      this.byte(Token.ShortArray + length);
    } else {
      this.byte(Token.Array);
      this.varint(length);
    }
    this.savedOnJson += 2 - (this.at - start);
    this.savedOnClone += 4;
    let i = 0;
    try {
      for (; i < length; i++) this.#value(items[i]);
    } catch (thrown) {
      throw Finding.within(thrown, `[${i}]`);
    }
  }

  #sparseArray(array: unknown[]): void {
    const entries = Object.entries(array);
    this.beyondJson(Token.SparseArray);
    this.varint(array.length);
    this.varint(entries.length);
    this.loseCount();
    for (const [name, item] of entries) {
      this.#value(name);
      this.#part(item, stepTo(name));
    }
  }

  #userClass(instance: object, { name, codec }: UserType): void {
    (this.#unfinished ??= new Set()).add(instance);
    this.byte(Token.UserClass);
    this.#value(name);
    this.#part(codec.encode(instance), `<${name}>`);
    this.#unfinished.delete(instance);
  }

  /** Writes an object that is more than its fields. Returns false for any other. */
  #builtIn(value: object): boolean {
    if (value.constructor === Date && isDate(value)) return this.#date(value);
    if (ArrayBuffer.isView(value)) return this.#view(value);
    const prototype = Object.getPrototypeOf(value) as object | null;
    if (prototype === null || ordinary.has(prototype)) return false;
    if (isDate(value)) return this.#date(value);
    if (isMap(value)) return this.#collection(Token.Map, Map.prototype.entries.call(value));
    if (isSet(value)) return this.#collection(Token.Set, Set.prototype.entries.call(value));
    if (isNativeError(value)) return this.#error(value);
    if (isLeaf(value)) return this.#cloned(value);
    const webClass = webClassOf(value);
    if (webClass >= 0) return this.#webClass(value, webClass);
    // Only the engine knows all that it refuses or copies whole, such as a WeakMap or a Blob.
    const isBare = Object.keys(value).length === 0 || value instanceof Promise;
    if (isBare && !structuredClones().isPlainWhenCloned(value)) return this.#cloned(value);
    // Object.create(Date.prototype) must not speak for real Dates.
    if (!isBuiltInClass(value.constructor)) ordinary.add(prototype);
    else if (Object.getPrototypeOf(prototype) === null) ordinary.add(prototype);
    else return false;
    if (this.#mayWarn && losesData(value)) throw new Finding(classNameOf(value), true);
    return false;
  }

  #date(date: Date): true {
    this.beyondJson(Token.Date);
    this.float(Date.prototype.getTime.call(date));
    return true;
  }

  #view(view: ArrayBufferView): true {
    const viewClass = viewClassOf(view);
    if (viewClass < 0) return this.#cloned(view);
    this.beyondJson(Token.View);
    this.byte(viewClass);
    const isBytes = viewClass <= 1 || view.byteLength === 0;
    this.bytes(
      isBytes && 'length' in view
        ? (view as Uint8Array)
        : new Uint8Array(view.buffer, view.byteOffset, view.byteLength),
    );
    return true;
  }

  #collection(token: Token.Map | Token.Set, iterator: Iterable<[unknown, unknown]>): true {
    const entries = [...iterator];
    this.beyondJson(token);
    this.varint(entries.length);
    this.saved++;
    let i = 0;
    let side = 'keys';
    try {
      for (; i < entries.length; i++) {
        side = 'keys';
        if (token === Token.Map) this.#value(entries[i][0]);
        side = 'values';
        this.#value(entries[i][1]);
      }
    } catch (thrown) {
      const key = entries[i][0];
      const isNamed = token === Token.Map && side === 'values' && typeof key === 'string';
      throw Finding.within(thrown, isNamed ? `.get(${show(key)})` : `.${side}()[${i}]`);
    }
    return true;
  }

  /** What structuredClone keeps of an Error, and its code. */
  #error(error: Error): true {
    const { name, stack, code } = error as Error & { code?: unknown };
    const own = (field: string) => {
      const descriptor = Object.getOwnPropertyDescriptor(error, field);
      return descriptor && 'value' in descriptor ? descriptor : undefined;
    };
    const [message, cause] = [own('message'), own('cause')];
    const hasCode = typeof code === 'string' || typeof code === 'number';
    this.beyondJson(Token.Error);
    this.byte(Math.max(0, ERROR_CLASSES.map((each) => each.name).indexOf(name)));
    this.byte(
      (message ? ErrorPart.Message : 0) |
        (typeof stack === 'string' ? ErrorPart.Stack : 0) |
        (hasCode ? ErrorPart.Code : 0) |
        (cause ? ErrorPart.Cause : 0),
    );
    if (message) this.#value(String(message.value));
    if (typeof stack === 'string') this.#value(stack);
    if (hasCode) {
      this.#value(code);
      (this.#errorCodes ??= []).push([error, code]);
    }
    if (cause) this.#part(cause.value, '.cause');
    return true;
  }

  #webClass(instance: object, index: number): true {
    this.#hasWebClass = true;
    this.byte(Token.WebClass);
    this.byte(index);
    this.#value(WEB_CLASSES[index].encode(instance));
    return true;
  }

  #cloned(value: object): true {
    const bytes = structuredClones().serializeLeaf(value);
    if (bytes === undefined) throw new Finding(`an instance of ${classNameOf(value)}`);
    this.beyondJson(Token.Cloned);
    this.bytes(bytes);
    this.loseCount();
    return true;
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
