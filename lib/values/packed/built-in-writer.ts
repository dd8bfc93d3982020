// Writes the objects of a packed value that are more than their fields.

import { isDate, isMap, isNativeError, isSet } from 'node:util/types';
import { show } from '../../checks/arguments';
import { structuredClones } from '../release-1';
import { Finding } from './findings';
import {
  classNameOf,
  isBuiltInClass,
  isLeaf,
  losesData,
  viewClassOf,
  WEB_CLASSES,
  webClassOf,
} from './instances';
import { ERROR_CLASSES, ErrorPart, Marker } from './markers';
import { ScalarWriter } from './scalar-writer';

/** The prototypes whose instances are stored as plain objects, and have had any warning. */
const ordinary = new WeakSet<object>();

/** The encoder's middle part. */
export abstract class BuiltInWriter extends ScalarWriter {
  protected mayWarn = true;
  protected hasWebClass = false;
  protected errorCodes: [Error, unknown][] | undefined = undefined;

  protected abstract value(value: unknown): void;

  /** As `value`, with its step of the path. */
  protected part(value: unknown, step: string): void {
    try {
      this.value(value);
    } catch (thrown) {
      throw Finding.within(thrown, step);
    }
  }

  /** Writes an object that is more than its fields. Returns false for any other. */
  protected builtIn(value: object): boolean {
    if (value.constructor === Date && isDate(value)) return this.#date(value);
    if (ArrayBuffer.isView(value)) return this.#view(value);
    const prototype = Object.getPrototypeOf(value) as object | null;
    if (prototype === null || ordinary.has(prototype)) return false;
    if (isDate(value)) return this.#date(value);
    if (isMap(value)) return this.#collection(Marker.Map, Map.prototype.entries.call(value));
    if (isSet(value)) return this.#collection(Marker.Set, Set.prototype.entries.call(value));
    if (isNativeError(value)) return this.#error(value);
    if (isLeaf(value)) return this.#cloned(value);
    const webClass = webClassOf(value);
    if (webClass >= 0) return this.#webClass(value, webClass);
    const isRoot = Object.getPrototypeOf(prototype) === null;
    const isEngines = !isRoot && (isBuiltInClass(value.constructor) || value instanceof Promise);
    // Only the engine knows all that it refuses or copies whole, such as a WeakMap or a Blob.
    if (isEngines || Object.keys(value).length === 0) {
      if (!structuredClones().isPlainWhenCloned(value)) return this.#cloned(value);
      // Object.create(Date.prototype) must not speak for real Dates.
      if (isEngines) return false;
    }
    if (!this.mayWarn) return false;
    ordinary.add(prototype);
    if (losesData(value)) throw new Finding(classNameOf(value), true);
    return false;
  }

  #date(date: Date): true {
    this.beyondJson(Marker.Date);
    this.float(Date.prototype.getTime.call(date));
    return true;
  }

  #view(view: ArrayBufferView): true {
    const viewClass = viewClassOf(view);
    if (viewClass < 0) return this.#cloned(view);
    this.beyondJson(Marker.View);
    this.byte(viewClass);
    const isBytes = viewClass <= 1 || view.byteLength === 0;
    this.bytes(
      isBytes && 'length' in view
        ? (view as Uint8Array)
        : new Uint8Array(view.buffer, view.byteOffset, view.byteLength),
    );
    return true;
  }

  #collection(marker: Marker.Map | Marker.Set, iterator: Iterable<[unknown, unknown]>): true {
    const entries = [...iterator];
    this.beyondJson(marker);
    this.varint(entries.length);
    this.saved++;
    let i = 0;
    let side = 'keys';
    try {
      for (; i < entries.length; i++) {
        side = 'keys';
        if (marker === Marker.Map) this.value(entries[i][0]);
        side = 'values';
        this.value(entries[i][1]);
      }
    } catch (thrown) {
      const key = entries[i][0];
      const isNamed = marker === Marker.Map && side === 'values' && typeof key === 'string';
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
    this.beyondJson(Marker.Error);
    this.byte(Math.max(0, ERROR_CLASSES.map((each) => each.name).indexOf(name)));
    this.byte(
      (message ? ErrorPart.Message : 0) |
        (typeof stack === 'string' ? ErrorPart.Stack : 0) |
        (hasCode ? ErrorPart.Code : 0) |
        (cause ? ErrorPart.Cause : 0),
    );
    if (message) this.value(String(message.value));
    if (typeof stack === 'string') this.value(stack);
    if (hasCode) {
      this.value(code);
      (this.errorCodes ??= []).push([error, code]);
    }
    if (cause) this.part(cause.value, '.cause');
    return true;
  }

  #webClass(instance: object, index: number): true {
    this.hasWebClass = true;
    this.byte(Marker.WebClass);
    this.byte(index);
    this.value(WEB_CLASSES[index].encode(instance));
    return true;
  }

  #cloned(value: object): true {
    const bytes = structuredClones().serializeLeaf(value);
    if (bytes === undefined) throw new Finding(`an instance of ${classNameOf(value)}`);
    this.beyondJson(Marker.Cloned);
    this.bytes(bytes);
    this.loseCount();
    return true;
  }
}
