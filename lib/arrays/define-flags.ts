import { checkChoice, checkInteger, outOfRange, show, wrongType } from '../checks/arguments';

/** Helpers for masks: unsigned 32-bit integers in which the nth name is bit n. None uses `this`. */
export interface Flags<Name extends string> {
  /** The mask of these flags. */
  readonly of: (...names: Name[]) => number;
  /** Whether the mask has every one of these flags. */
  readonly has: (mask: number, ...names: Name[]) => boolean;
  /** Whether the mask has at least one of these flags. */
  readonly hasAny: (mask: number, ...names: Name[]) => boolean;
  /** The mask with these flags set. */
  readonly add: (mask: number, ...names: Name[]) => number;
  /** The mask with these flags cleared. */
  readonly remove: (mask: number, ...names: Name[]) => number;
  /** The flags that the mask has, in the order of their definition. */
  readonly names: (mask: number) => Name[];
}

const MAX_FLAGS = 32;

function assignBits<Name extends string>(names: readonly Name[]): Map<Name, number> {
  const allowed = `an array of 1 to ${MAX_FLAGS} different strings`;
  if (!Array.isArray(names)) throw wrongType('names', allowed, names);
  if (names.length === 0 || names.length > MAX_FLAGS) throw outOfRange('names', allowed, names);
  const bits = new Map<Name, number>();
  for (const name of names as readonly Name[]) {
    if (typeof name !== 'string') throw wrongType(`names[${bits.size}]`, 'a string', name);
    if (bits.has(name)) throw new RangeError(`names must be ${allowed}; got ${show(name)} twice`);
    bits.set(name, 1 << bits.size);
  }
  return bits;
}

/** Gives each of up to 32 names a bit. An unknown name, or a bit without a name, is an error. */
export function defineFlags<const Name extends string>(names: readonly Name[]): Flags<Name> {
  const bits = assignBits(names);
  const all = 2 ** bits.size - 1;

  function maskOf(chosen: readonly Name[]): number {
    let mask = 0;
    for (const name of chosen) {
      if (!bits.has(name)) checkChoice('flag', name, Object.fromEntries(bits));
      mask |= bits.get(name) as number;
    }
    return mask;
  }

  const check = (mask: number) => checkInteger('mask', mask, 0, all);

  return Object.freeze<Flags<Name>>({
    of: (...chosen) => maskOf(chosen) >>> 0,
    has: (mask, ...chosen) => (~check(mask) & maskOf(chosen)) === 0,
    hasAny: (mask, ...chosen) => (check(mask) & maskOf(chosen)) !== 0,
    add: (mask, ...chosen) => (check(mask) | maskOf(chosen)) >>> 0,
    remove: (mask, ...chosen) => (check(mask) & ~maskOf(chosen)) >>> 0,
    names(mask) {
      check(mask);
      return [...bits.keys()].filter((_, bit) => (mask >>> bit) & 1);
    },
  });
}
