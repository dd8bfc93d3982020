import { inspect } from 'node:util';
import { isUint8Array } from 'node:util/types';

/** An options object whose names are known and whose values are not yet checked. */
export type RawOptions = Readonly<Record<string, unknown>>;

/** Shows a value in an error message: short, on one line, and without running its code. */
export function show(value: unknown): string {
  const text = inspect(value, {
    depth: 0,
    maxArrayLength: 4,
    maxStringLength: 40,
    breakLength: Infinity,
    customInspect: false,
  }).split('\n', 1)[0];
  return text.length > 120 ? `${text.slice(0, 120)}...` : text;
}

/** The error for an argument of the wrong type. */
export function wrongType(label: string, allowed: string, value: unknown): TypeError {
  return new TypeError(`${label} must be ${allowed}; got ${show(value)}`);
}

/** The error for an argument of the right type that is not allowed. */
export function outOfRange(label: string, allowed: string, value: unknown): RangeError {
  return new RangeError(`${label} must be ${allowed}; got ${show(value)}`);
}

/** The error for an argument that had to be a certain kind of number. */
export function badNumber(label: string, allowed: string, value: unknown): Error {
  return (typeof value === 'number' ? outOfRange : wrongType)(label, allowed, value);
}

const NO_OPTIONS: RawOptions = Object.freeze({});

/** Accepts an object that is not an array of any kind, or `undefined` for an empty one. */
export function checkRecord(label: string, value: unknown): RawOptions {
  if (value === undefined) return NO_OPTIONS;
  if (
    typeof value !== 'object' ||
    value === null ||
    Array.isArray(value) ||
    ArrayBuffer.isView(value)
  ) {
    throw wrongType(label, 'an object', value);
  }
  return value as RawOptions;
}

/** Accepts an options object, or none, that has only `known` names. */
export function checkOptions(value: unknown, known: readonly string[]): RawOptions {
  const options = checkRecord('options', value);
  for (const name in options) {
    if (!known.includes(name)) {
      throw new TypeError(`unknown option ${show(name)}; the options are ${known.join(', ')}`);
    }
  }
  return options;
}

/** Accepts an integer from `min` to `max`, inclusive. */
export function checkInteger(label: string, value: unknown, min: number, max: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) {
    return value;
  }
  throw badNumber(label, `an integer from ${min} to ${max}`, value);
}

/** Accepts a number from `min` to `max`, inclusive. */
export function checkNumber(label: string, value: unknown, min: number, max: number): number {
  if (typeof value === 'number' && value >= min && value <= max) return value;
  throw badNumber(label, `a number from ${min} to ${max}`, value);
}

/** Accepts any number but NaN and the infinities. */
export function checkFinite(label: string, value: unknown): number {
  if (Number.isFinite(value)) return value as number;
  throw badNumber(label, 'a finite number', value);
}

/** Accepts `true` or `false`. */
export function checkBoolean(label: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw wrongType(label, 'a boolean', value);
}

/** Accepts a function. */
export function checkFunction(label: string, value: unknown): void {
  if (typeof value !== 'function') throw wrongType(label, 'a function', value);
}

/** Accepts one of the names in `choices`. */
export function checkChoice<Name extends string>(
  label: string,
  value: unknown,
  choices: Readonly<Record<Name, unknown>>,
): Name {
  if (typeof value === 'string' && Object.hasOwn(choices, value)) return value as Name;
  const allowed = `one of ${Object.keys(choices).map(show).join(', ')}`;
  throw (typeof value === 'string' ? outOfRange : wrongType)(label, allowed, value);
}

/** Accepts an iterable. A string or bytes is refused: it is one key, passed where many belong. */
export function checkIterable(label: string, value: unknown): Iterable<unknown> {
  if (typeof value === 'object' && value !== null && !isUint8Array(value)) {
    const iterable = value as Iterable<unknown>;
    if (typeof iterable[Symbol.iterator] === 'function') return iterable;
  }
  throw wrongType(label, 'an array or another iterable, but not a string or bytes', value);
}
