import { badNumber, checkBoolean, checkInteger } from '../checks/arguments';

/** Accepts a score or a priority: any number that has a place in the order. */
export function checkOrderable(label: string, value: unknown): number {
  if (typeof value === 'number' && !Number.isNaN(value)) return value;
  throw badNumber(label, 'a number other than NaN', value);
}

/** Accepts a `reverse` option. */
export function checkReverse(value: unknown): boolean {
  return value !== undefined && checkBoolean('reverse', value);
}

/** Accepts a `limit` option, and gives Infinity for none. */
export function checkLimit(value: unknown): number {
  if (value === undefined || value === Infinity) return Infinity;
  return checkInteger('limit', value, 0, Number.MAX_SAFE_INTEGER);
}
