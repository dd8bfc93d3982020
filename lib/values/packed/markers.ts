// The packed form of an object, which docs/formats.md describes. It is a string of one byte a
// character, because a backend makes a string far more cheaply than a Buffer, and a Latin-1 string
// in the value is then a slice of it.
//
//   payload  | Linked? | WideText? | value |

import { ShmkitError } from '../../backend/errors';

/** The first byte of a value. A stored format: add to these, and never change one. */
export const enum Marker {
  /** Plus the length. Latin-1 characters follow. */
  ShortString = 0,
  /** Plus the number. */
  SmallInteger = 96,
  /** Plus the index of an earlier `NewShape`. A value follows for each name. */
  EarlyShape = 128,
  /** Plus the length. */
  ShortArray = 192,
  /** Plus the number of decimal places, less one. The digits follow as an integer. */
  Decimal = 208,
  Null = 214,
  False = 215,
  True = 216,
  Undefined = 217,
  Integer = 218,
  Float = 219,
  String = 220,
  /** A length: the string is the next characters of the wide text. */
  WideString = 221,
  EmptyObject = 222,
  NewShape = 223,
  Shape = 224,
  Array = 225,
  Date = 226,
  View = 227,
  Int64 = 228,
  BigInt = 229,
  /** An array with holes or named properties. */
  SparseArray = 230,
  Map = 231,
  Set = 232,
  Error = 233,
  /** An object that holds no others, such as a RegExp, in the engine's own format. */
  Cloned = 234,
  WebClass = 235,
  UserClass = 236,
  /** The index of an object that has already begun. */
  Reference = 237,
  /** Says that the payload has a `Reference`. */
  Linked = 238,
  /** All the strings that are not Latin-1, joined and packed as one text. */
  WideText = 239,
}

/** Which of an Error's parts follow its class, in this order. */
export const enum ErrorPart {
  Message = 1,
  Stack = 2,
  Code = 4,
  Cause = 8,
}

/** By decimal places. */
export const SCALES: readonly number[] = [1, 10, 100, 1e3, 1e4, 1e5, 1e6];

/** The classes whose index follows `Marker.Error`. */
export const ERROR_CLASSES: readonly ErrorConstructor[] = [
  Error,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
];

/** The classes whose index follows `Marker.View`. */
export const VIEW_CLASSES = [
  'Buffer',
  'Uint8Array',
  'Int8Array',
  'Uint8ClampedArray',
  'Int16Array',
  'Uint16Array',
  'Int32Array',
  'Uint32Array',
  'Float32Array',
  'Float64Array',
  'BigInt64Array',
  'BigUint64Array',
  'DataView',
] as const;

/** The error for a payload that no encoder wrote. */
export function damaged(cause?: unknown): ShmkitError {
  return new ShmkitError(
    'ERR_SHMKIT_CORRUPT',
    'a stored value is damaged, and cannot be decoded. Set or delete it.',
    cause === undefined ? undefined : { cause },
  );
}
