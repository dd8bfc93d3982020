import { ShmkitError } from '../../backend/errors';
import type { RawOptions } from '../../checks/arguments';

/** What a state is divided by: an element of a set, or the id of a writer. */
export type Part = string | number;

/** The fields of a state as JSON, not yet checked. */
export type Body = RawOptions;

/**
 * The data of a CRDT, without the identity of the replica that holds it. One `Part` may name both an
 * element and a writer, or neither: naming a part too many is always harmless.
 */
export interface State {
  /** Every part that it has, perhaps with repeats. */
  parts(): Iterable<Part>;
  /** Whether the two differ in `part`. */
  differs(other: this, part: Part): boolean;
  /** Merges `other` in, wholly or not at all. `parts` must cover all that `other` would change. */
  join(other: this, parts: ReadonlySet<Part>): void;
  /** These parts as canonical JSON, which shares nothing with the state. */
  write(parts: ReadonlySet<Part>): Body;
  /** Fills an empty state from what `write` gave. Throws if that is not valid. */
  read(body: Body): void;
  /** Credits one writer's work to another, which has done none. */
  rename?(from: string, to: string): void;
  /** What it has that `base`, which it includes, lacks. Needed where `write` will not serve. */
  cut?(base: this, parts: ReadonlySet<Part>): Body;
  /** Applies what `cut` gave to a state that includes that `base`. Returns the parts it named. */
  paste?(patch: Body): Iterable<Part>;
}

/** The most elements, and the most writers, that one state holds. */
export const MAX_ENTRIES = 1_000_000;

/** Refuses a change that would make a state which `fromJSON` could not take back. */
export function checkRoom(entries: number, what: 'elements' | 'writers'): void {
  if (entries <= MAX_ENTRIES) return;
  throw new ShmkitError(
    'ERR_SHMKIT_FULL',
    `a CRDT holds at most ${MAX_ENTRIES} ${what}, and this would make ${entries}. ` +
      'Divide the data among several.',
  );
}

/** Numbers ascending, then strings by UTF-16 code unit: the same order in every locale. */
export function compareParts(a: Part, b: Part): number {
  if (typeof a !== typeof b) return typeof a === 'number' ? -1 : 1;
  return a < b ? -1 : Number(a > b);
}

/** Those of `parts` that `holder` has, in canonical order. */
export function heldInOrder<P extends Part>(
  parts: Iterable<Part>,
  holder: { has(part: P): boolean },
): P[] {
  return ([...parts] as P[]).filter((part) => holder.has(part)).sort(compareParts);
}
