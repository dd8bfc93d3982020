import { checkInteger, outOfRange, wrongType } from '../checks/arguments';
import type { ElementType } from './typed-array';

/** What one element of that type is in JavaScript. */
export type ValueOfType<Type extends ElementType> = Type extends 'int64' | 'uint64'
  ? bigint
  : number;

type Check = (label: string, value: unknown) => number | bigint;

function integers(min: number, max: number): Check {
  return (label, value) => checkInteger(label, value, min, max);
}

function bigints(min: bigint, max: bigint): Check {
  return (label, value) => {
    if (typeof value === 'bigint' && value >= min && value <= max) return value;
    const allowed = `a bigint from ${min}n to ${max}n`;
    throw (typeof value === 'bigint' ? outOfRange : wrongType)(label, allowed, value);
  };
}

function float64(label: string, value: unknown): number {
  if (typeof value === 'number') return value;
  throw wrongType(label, 'a number', value);
}

function float32(label: string, value: unknown): number {
  const number = float64(label, value);
  if (Number.isFinite(Math.fround(number)) || !Number.isFinite(number)) return number;
  throw outOfRange(label, 'a number that a float32 can hold, from -3.4e38 to 3.4e38', value);
}

/** For each type, accepts a value that it can hold. A float32 may round, but not to infinity. */
export const VALUE_CHECKS: Readonly<Record<ElementType, Check>> = {
  int8: integers(-128, 127),
  uint8: integers(0, 255),
  int16: integers(-32_768, 32_767),
  uint16: integers(0, 65_535),
  int32: integers(-(2 ** 31), 2 ** 31 - 1),
  uint32: integers(0, 2 ** 32 - 1),
  int64: bigints(-(2n ** 63n), 2n ** 63n - 1n),
  uint64: bigints(0n, 2n ** 64n - 1n),
  float32,
  float64,
};

/** A type's place in this list stands for it in saved bytes: add to it, and never reorder it. */
export const SAVED_TYPES = [
  'bool',
  'int8',
  'uint8',
  'int16',
  'uint16',
  'int32',
  'uint32',
  'int64',
  'uint64',
  'float32',
  'float64',
] as const;
