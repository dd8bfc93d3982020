// Looks a decoded value over, to tell how it can be kept and about what that costs in V8's heap.

import { isDate, isMap, isSet } from 'node:util/types';
import { Undecoded } from './copier';
import { isPlainObject } from './deep-freeze';

/** What {@link survey} found. */
export interface Survey {
  /** Without the characters of its strings, and its bytes. */
  readonly bytes: number;
  /** No object occurs twice. */
  readonly isTree: boolean;
  /** Once it is frozen, no caller can change any of it. */
  readonly isFreezable: boolean;
}

const OBJECT_BYTES = 80;
const CELL_BYTES = 8;
const SCALAR_BYTES = 24;
/** A property of a wide object, which V8 keeps as a hash table, or an entry of a Map or Set. */
const TABLE_CELL_BYTES = 48;
const WIDEST_STRUCT = 16;
/** A Date with its methods hidden, or a view with its buffer. */
const BUILT_IN_BYTES = 200;
/** For each property of a list of names that nothing else has: a hidden class, and the name. */
const NEW_SHAPE_BYTES = 200;

/** The hashes of lists of names that were seen lately. */
const knownShapes = new Int32Array(1024);

function shapeBytes(names: readonly string[]): number {
  let hash = names.length;
  for (const name of names) {
    for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x01000193);
  }
  const cell = (hash >>> 16) & (knownShapes.length - 1);
  const isKnown = knownShapes[cell] === hash;
  knownShapes[cell] = hash;
  const isWide = names.length > WIDEST_STRUCT;
  return names.length * ((isKnown ? 0 : NEW_SHAPE_BYTES) + (isWide ? TABLE_CELL_BYTES : 0));
}

/** Surveys a value that no user code has made. */
export function survey(value: object): Survey {
  let bytes = 0;
  let isTree = true;
  let isFreezable = true;
  // A Set is iterated as it grows, so neither depth nor a cycle matters.
  const objects = new Set<object>().add(value);
  const visit = (part: unknown): void => {
    if (typeof part !== 'object') bytes += SCALAR_BYTES;
    else if (part === null) return;
    else if (objects.has(part)) isTree = false;
    else objects.add(part);
  };
  for (const object of objects) {
    bytes += OBJECT_BYTES;
    if (Array.isArray(object) || isPlainObject(object)) {
      const parts = Object.values(object);
      parts.forEach(visit);
      if (Array.isArray(object)) bytes += object.length * CELL_BYTES;
      else bytes += parts.length * CELL_BYTES + shapeBytes(Object.keys(object));
    } else if (isMap(object) || isSet(object)) {
      bytes += BUILT_IN_BYTES + object.size * TABLE_CELL_BYTES;
      if (isMap(object)) for (const key of object.keys()) visit(key);
      for (const item of object.values()) visit(item);
    } else {
      bytes += BUILT_IN_BYTES;
      isFreezable &&= isDate(object);
      if (object instanceof Undecoded) visit(object.stored);
    }
  }
  return { bytes, isTree, isFreezable };
}
