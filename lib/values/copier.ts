// Copies a decoded value again and again, much faster than decoding it: strings are shared, and
// each object is made in one step by the constructor of its shape.

import { isDate, isUint8Array } from 'node:util/types';
import { freezeData, isPlainObject } from './deep-freeze';
import type { TypeCodec } from './options';
import { ownBuffer } from './own-buffer';
import { decodeWith } from './user-code';

let shapesModule: typeof import('./packed/shapes') | undefined;

/** Loaded on first need, so that a program which stores only strings never loads it. */
function shapes(): typeof import('./packed/shapes') {
  return (shapesModule ??= require('./packed/shapes') as typeof import('./packed/shapes'));
}

/** Gives a value that shares nothing changeable with those that it gave before. */
export interface Copier {
  copy(): unknown;
}

/** Stands for an instance of `types`, which only the user's `decode` can make. */
export class Undecoded {
  constructor(
    readonly type: TypeCodec,
    readonly stored: unknown,
  ) {}
}

/** Thrown at whatever a plan cannot copy. */
const UNPLANNABLE = Symbol('unplannable');

/** Both planning and copying recurse. */
const MAX_DEPTH = 64;

const enum Kind {
  Object,
  Array,
  /** Any other, which `make` gives from its parts. */
  Other,
}

/** One object of the value. All kinds share a class, so that the recursive call has one target. */
class Plan implements Copier {
  constructor(
    private readonly kind: Kind,
    /** What the object is made from. Those at `nested` are plans, and the rest are shared. */
    private readonly parts: unknown[],
    private readonly nested: readonly number[],
    private readonly shape: { make(values: unknown[], at: number): unknown } | undefined,
    private readonly frozen: boolean,
  ) {}

  copy(): unknown {
    const { nested, kind } = this;
    let { parts } = this;
    if (kind === Kind.Array || nested.length > 0) parts = parts.slice();
    for (let i = 0; i < nested.length; i++) parts[nested[i]] = (parts[nested[i]] as Plan).copy();
    const copy = this.shape === undefined ? parts : this.shape.make(parts, 0);
    if (!this.frozen) return copy;
    return kind === Kind.Other ? freezeData(copy) : Object.freeze(copy);
  }
}

const NONE: readonly number[] = [];

const DATE = { make: (parts: unknown[]) => new Date(parts[0] as number) };
const BYTES = { make: (parts: unknown[]) => new Uint8Array(parts[0] as Uint8Array) };
const BUFFER = { make: (parts: unknown[]) => ownBuffer(parts[0] as Uint8Array) };
const INSTANCE = { make: (parts: unknown[]) => decodeWith(parts[0] as TypeCodec, parts[1]) };

function isDense(array: readonly unknown[], items: readonly unknown[]): boolean {
  if (items.length !== array.length) return false;
  for (let i = 0; i < array.length; i++) if (!(i in array)) return false;
  return true;
}

/** A plan, or else the value itself if every copy can share it. */
function plan(value: unknown, frozen: boolean, depth: number): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (depth > MAX_DEPTH) throw UNPLANNABLE;
  const isArray = Array.isArray(value);
  if (!isArray && !isPlainObject(value)) return planOther(value, frozen, depth);

  const parts: unknown[] = Object.values(value);
  if (isArray && !isDense(value, parts)) throw UNPLANNABLE;
  const nested: number[] = [];
  for (let i = 0; i < parts.length; i++) {
    if (typeof parts[i] !== 'object') continue;
    parts[i] = plan(parts[i], frozen, depth + 1);
    if (parts[i] instanceof Plan) nested.push(i);
  }
  if (frozen && nested.length === 0) return Object.freeze(value);
  const shape = isArray ? undefined : shapes().shapeOf(Object.keys(value));
  // The slice has no spare capacity.
  const kept = nested.length > 0 ? nested.slice() : NONE;
  return new Plan(isArray ? Kind.Array : Kind.Object, parts, kept, shape, frozen);
}

function planOther(value: object, frozen: boolean, depth: number): unknown {
  if (value instanceof Undecoded) {
    const stored = plan(value.stored, false, depth + 1);
    const nested = stored instanceof Plan ? [1] : NONE;
    return new Plan(Kind.Other, [value.type, stored], nested, INSTANCE, frozen);
  }
  if (isDate(value)) {
    return frozen ? freezeData(value) : new Plan(Kind.Other, [value.getTime()], NONE, DATE, false);
  }
  if (!isUint8Array(value)) throw UNPLANNABLE;
  return new Plan(Kind.Other, [value], NONE, Buffer.isBuffer(value) ? BUFFER : BYTES, false);
}

/**
 * A copier for a value in which no object occurs twice, and which the caller gives up. `undefined`
 * if it holds anything but plain objects, arrays, dates, bytes and {@link Undecoded}.
 */
export function planCopies(value: object, frozen: boolean): Copier | undefined {
  try {
    const root = plan(value, frozen, 0);
    return root instanceof Plan ? root : undefined;
  } catch (error) {
    if (error === UNPLANNABLE) return undefined;
    throw error;
  }
}
