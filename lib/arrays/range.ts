import { badNumber } from '../checks/arguments';

/** Reads `from` or `to` as `slice` does, but refuses what it would coerce. */
function position(label: string, value: unknown, length: number): number {
  if (typeof value !== 'number' || Math.trunc(value) !== value) {
    throw badNumber(label, 'an integer', value);
  }
  return value < 0 ? Math.max(length + value, 0) : Math.min(value + 0, length);
}

/** Where a search starts. */
export function startOf(from: unknown, length: number): number {
  return from === undefined ? 0 : position('from', from, length);
}

/** Where a search ends: never before its start. */
export function endOf(to: unknown, start: number, length: number): number {
  return to === undefined ? length : Math.max(position('to', to, length), start);
}
