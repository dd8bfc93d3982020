import { badNumber } from '../../checks/arguments';

/** Accepts an index into `length` elements, of which there are at most 2^32. */
export function checkIndex(index: unknown, length: number): number {
  if (typeof index === 'number' && index >>> 0 === index && index < length) return index;
  const allowed = length === 0 ? 'below the length, 0' : `an integer from 0 to ${length - 1}`;
  throw badNumber('index', allowed, index);
}
