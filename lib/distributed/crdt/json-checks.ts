import { ShmkitError } from '../../backend/errors';
import { checkInteger, outOfRange, show, wrongType } from '../../checks/arguments';
import { type Body, MAX_ENTRIES, type Part } from './state';

const MAX_ELEMENT_LENGTH = 65_535;

/** Leaves room, above a replica's id, for the suffix that makes a writer's id of it. */
const MAX_WRITER_LENGTH = 256;

/** The error for what is over a size limit. */
export function tooLarge(label: string, limit: number, unit: string): ShmkitError {
  const message = `${label} is over the limit of ${limit} ${unit}. Divide it, or store less.`;
  return new ShmkitError('ERR_SHMKIT_TOO_LARGE', message);
}

/** Accepts a string of 1 to `max` characters. */
export function checkId(label: string, value: unknown, max = MAX_WRITER_LENGTH): string {
  if (typeof value === 'string' && value.length > 0 && value.length <= max) return value;
  const refuse = typeof value === 'string' ? outOfRange : wrongType;
  throw refuse(label, `a string of 1 to ${max} characters`, value);
}

/** Accepts an element of a set. As in `Set`, -0 is 0. */
export function checkElement(value: unknown): Part {
  if (typeof value === 'string') {
    if (value.length <= MAX_ELEMENT_LENGTH) return value;
    throw tooLarge(`the element ${show(value)}`, MAX_ELEMENT_LENGTH, 'characters');
  }
  if (Number.isFinite(value)) return (value as number) + 0;
  const refuse = typeof value === 'number' ? outOfRange : wrongType;
  throw refuse('an element', 'a string or a finite number', value);
}

/** Accepts an object that has no fields but `names`. */
export function checkFields(label: string, value: unknown, names: readonly string[]): Body {
  if (typeof value !== 'object' || value === null) throw wrongType(label, 'an object', value);
  const surplus = Object.keys(value).find((name) => !names.includes(name));
  if (surplus === undefined) return value as Body;
  throw new TypeError(`${label} has the unknown field ${show(surplus)}`);
}

/** Accepts an array that is within the limit. */
export function checkList(label: string, value: unknown): readonly unknown[] {
  if (!Array.isArray(value)) throw wrongType(label, 'an array', value);
  if (value.length > MAX_ENTRIES) throw tooLarge(label, MAX_ENTRIES, 'entries');
  return value;
}

/** The error for a list that has something twice. */
export function repeated(label: string, value: unknown): RangeError {
  return new RangeError(`${label} has ${show(value)} twice`);
}

/** Accepts a list of `[key, value]` pairs with distinct keys. */
export function checkPairs<K, V>(
  label: string,
  list: unknown,
  checkKey: (key: unknown) => K,
  checkValue: (value: unknown) => V,
): Map<K, V> {
  const pairs = new Map<K, V>();
  for (const pair of checkList(label, list)) {
    if (!Array.isArray(pair) || pair.length !== 2) {
      throw wrongType(`each entry of ${label}`, 'an array of two', pair);
    }
    const key = checkKey(pair[0]);
    if (pairs.has(key)) throw repeated(label, key);
    pairs.set(key, checkValue(pair[1]));
  }
  return pairs;
}

/** Accepts a list of `[writer, count]` pairs. */
export function checkCounts(label: string, list: unknown): Map<string, number> {
  return checkPairs(
    label,
    list,
    (writer) => checkId(`a writer in ${label}`, writer),
    (count) => checkInteger(`a count in ${label}`, count, 1, Number.MAX_SAFE_INTEGER),
  );
}
