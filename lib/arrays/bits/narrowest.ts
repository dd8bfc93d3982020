import type { Unpacked } from '../../backend/bits';
import { badNumber, checkIterable } from '../../checks/arguments';
import { checkTypedArray, tagOf } from '../typed-array';
import type { PackedLayout } from './packed-values';

const LEAST = -(2 ** 31);
const MOST = 2 ** 32 - 1;

/** Checks the values to pack. Returns their low 32 bits, and the narrowest layout that holds them. */
export function narrowest(input: unknown): { values: Unpacked; layout: PackedLayout } {
  const type = tagOf(input) === undefined ? undefined : checkTypedArray('values', input);
  const source = (
    type !== undefined || Array.isArray(input) ? input : [...checkIterable('values', input)]
  ) as ArrayLike<unknown>;
  const { length } = source;
  // A copy, so that what is packed is what was checked, whoever else can write to the source.
  const values = new Uint32Array(length);
  let negative = false;
  // Each bit that is significant in any value: set in a positive one, or clear in a negative one.
  let significant = 0;
  for (let i = 0; i < length; i++) {
    const value = source[i];
    if (typeof value !== 'number' || !Number.isInteger(value) || value < LEAST || value > MOST) {
      throw badNumber(`values[${i}]`, `an integer from ${LEAST} to ${MOST}`, value);
    }
    values[i] = value;
    negative ||= value < 0;
    significant |= value < 0 ? ~value : value;
  }
  const bits = Math.max(1, 32 - Math.clz32(significant) + Number(negative));
  if (bits > 32) {
    throw new RangeError(
      `values must fit in 32 bits; got a negative one and one above ${-LEAST - 1}, which need 33`,
    );
  }
  return { values, layout: { length, bits, signed: negative } };
}
