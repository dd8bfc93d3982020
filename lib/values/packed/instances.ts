// What becomes of objects that are neither plain data nor listed in `types`.

import { isAnyArrayBuffer, isBoxedPrimitive, isRegExp } from 'node:util/types';
import { VIEW_CLASSES } from './markers';

interface WebClass {
  readonly name: 'URL' | 'URLSearchParams' | 'Headers';
  encode(instance: object): unknown;
  /** The constructor would also take a sparse array, and go through billions of holes. */
  accepts(stored: unknown): boolean;
}

const isText = (stored: unknown): boolean => typeof stored === 'string';

function isPair(stored: unknown): boolean {
  return Array.isArray(stored) && stored.length === 2 && isText(stored[0]) && isText(stored[1]);
}

/** Unlike `every`, `findIndex` stops at a hole. */
function isPairs(stored: unknown): boolean {
  return Array.isArray(stored) && Array.prototype.findIndex.call(stored, (v) => !isPair(v)) < 0;
}

/**
 * The classes whose index follows `Marker.WebClass`, with what their constructors take. They go by
 * name, because reading the global `Headers` loads all of `fetch`.
 */
export const WEB_CLASSES: readonly WebClass[] = [
  { name: 'URL', encode: (url: URL) => url.href, accepts: isText },
  {
    name: 'URLSearchParams',
    encode: (params: URLSearchParams) => params.toString(),
    accepts: isText,
  },
  { name: 'Headers', encode: (headers: Headers) => [...headers], accepts: isPairs },
];

function tagOf(value: object): unknown {
  return (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
}

/** The object's index in {@link WEB_CLASSES}, or -1. */
export function webClassOf(value: object): number {
  const tag = tagOf(value);
  return WEB_CLASSES.findIndex(
    ({ name }) => name === tag && name in globalThis && value instanceof globalThis[name],
  );
}

const TYPED_ARRAY = Object.getPrototypeOf(Uint8Array.prototype) as object;

/** The view's index in {@link VIEW_CLASSES}, or -1. */
export function viewClassOf(view: ArrayBufferView): number {
  if (Buffer.isBuffer(view)) return 0;
  const name: unknown = Reflect.get(TYPED_ARRAY, Symbol.toStringTag, view) ?? 'DataView';
  return (VIEW_CLASSES as readonly unknown[]).indexOf(name);
}

/** Whether it is a built-in object whose copy is made from its insides alone. */
export function isLeaf(value: object): boolean {
  return isRegExp(value) || isBoxedPrimitive(value) || isAnyArrayBuffer(value);
}

const USES_PRIVATE_FIELD = /\bthis\.#[\w$]+(?![\w$(])/;

/** Whether a plain copy of the instance's fields is evidently of no use. It runs no user code. */
export function losesData(instance: object): boolean {
  const members = new Set<string | symbol>();
  let hasGetter = false;
  let prototype = Object.getPrototypeOf(instance) as object | null;
  // The last prototype is the Object.prototype of some realm.
  for (let above; prototype && (above = Object.getPrototypeOf(prototype) as object | null);) {
    for (const name of Reflect.ownKeys(prototype)) {
      const member = Object.getOwnPropertyDescriptor(prototype, name) as PropertyDescriptor;
      members.add(name);
      hasGetter ||= member.get !== undefined && name !== Symbol.toStringTag;
      if (name !== 'constructor' || typeof member.value !== 'function') continue;
      if (USES_PRIVATE_FIELD.test(Function.prototype.toString.call(member.value))) return true;
    }
    prototype = above;
  }
  // An id, a decimal or a date stands for one scalar, and its fields are only how it holds that.
  const isScalar = ['toString', 'valueOf', Symbol.toPrimitive].some((name) => members.has(name));
  if (isScalar && members.has('toJSON')) return true;
  if (Object.keys(instance).length > 0) return false;
  return hasGetter || members.has('toJSON') || Reflect.ownKeys(instance).length > 0;
}

/** The name of an object's class, for a message. */
export function classNameOf(value: object): string {
  const prototype = Object.getPrototypeOf(value) as { constructor?: { name?: unknown } } | null;
  const name = prototype?.constructor?.name;
  return typeof name === 'string' && name !== '' ? name : 'a class with no name';
}

/** Whether it is one of the engine's own constructors. */
export function isBuiltInClass(candidate: unknown): boolean {
  if (typeof candidate !== 'function') return false;
  return /\[native code\]\s*\}$/.test(Function.prototype.toString.call(candidate));
}
