import { inspect, type InspectOptions } from 'node:util';
import { checkInteger, checkIterable, outOfRange, wrongType } from '../checks/arguments';

const { MIN_SAFE_INTEGER, MAX_SAFE_INTEGER } = Number;

/** A range does not include its end, so that may be one past the last safe integer. */
const MAX_BOUND = MAX_SAFE_INTEGER + 1;

/** A set of safe integers, kept as half-open ranges. It is private to one thread. */
export class RangeSet {
  /** from, to, from, to ... strictly ascending. A member has an odd number at or below it. */
  readonly #bounds: number[] = [];
  /** A bigint, because there are more safe integers than a number can count. */
  #members = 0n;

  /** Creates a set of `[from, to]` pairs, which may overlap and come in any order. */
  constructor(ranges: Iterable<readonly [from: number, to: number]> = []) {
    const checked = Array.from(checkIterable('ranges', ranges), (range) => {
      if (Array.isArray(range) && range.length === 2) return checkRange(range[0], range[1]);
      throw wrongType('each range', 'a [from, to] pair', range);
    });
    // In order, each lands at the end and moves nothing.
    for (const [from, to] of checked.sort((a, b) => a[0] - b[0])) this.#paint(from, to, true);
  }

  /** How many integers it has. Throws a `RangeError` if that is past 2^53 - 1. */
  get size(): number {
    if (this.#members <= MAX_SAFE_INTEGER) return Number(this.#members);
    throw new RangeError(`the set has ${this.#members} integers, too many for a number to count`);
  }

  /** How many separate ranges it has. */
  get rangeCount(): number {
    return this.#bounds.length / 2;
  }

  /** Adds the integers from `from` up to, but not including, `to`. Returns whether any was new. */
  add(from: number, to: number): boolean {
    return this.#paint(...checkRange(from, to), true);
  }

  /** Removes the integers from `from` up to, but not including, `to`. Returns whether it had any. */
  delete(from: number, to: number): boolean {
    return this.#paint(...checkRange(from, to), false);
  }

  /** Whether a range includes `value`. */
  has(value: number): boolean {
    checkInteger('value', value, MIN_SAFE_INTEGER, MAX_SAFE_INTEGER);
    return this.#boundsUpTo(value) % 2 === 1;
  }

  /** A new set of the integers that are in either. */
  union(other: RangeSet): RangeSet {
    return this.#combine(other, 1);
  }

  /** A new set of the integers that are in both. */
  intersection(other: RangeSet): RangeSet {
    return this.#combine(other, 2);
  }

  /** Yields each range as `[from, to]`, ascending. After a change it goes on from the last `to`. */
  *[Symbol.iterator](): IterableIterator<[from: number, to: number]> {
    const bounds = this.#bounds;
    for (let reached = -Infinity; ;) {
      const passed = this.#boundsUpTo(reached);
      if (passed === bounds.length) return;
      const at = passed - (passed % 2);
      const from = Math.max(reached, bounds[at]);
      reached = bounds[at + 1];
      yield [from, reached];
    }
  }

  /** @internal */
  [inspect.custom](_depth: number, options: InspectOptions): string | this {
    return #bounds in this ? `RangeSet ${inspect([...this], options)}` : this;
  }

  #boundsUpTo(value: number): number {
    const bounds = this.#bounds;
    let low = 0;
    for (let high = bounds.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (bounds[middle] <= value) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Puts a whole range in or out, and returns whether that changed anything. */
  #paint(from: number, to: number, inside: boolean): boolean {
    if (from === to) return false;
    const bounds = this.#bounds;
    const first = this.#boundsUpTo(from - 1);
    const end = this.#boundsUpTo(to);
    // The bounds within the range go. An edge becomes one where the other state lies beyond it.
    const edges = [];
    if (first % 2 !== Number(inside)) edges.push(from);
    if (end % 2 !== Number(inside)) edges.push(to);
    const removed = bounds.splice(first, end - first, ...edges);
    const change = weigh(edges, first) - weigh(removed, first);
    this.#members += change;
    return change !== 0n;
  }

  /** The integers that at least `needed` of the two sets have. */
  #combine(other: RangeSet, needed: number): RangeSet {
    if (!(#bounds in Object(other))) throw wrongType('other', 'a RangeSet', other);
    const [ours, theirs] = [this.#bounds, other.#bounds];
    const result = new RangeSet();
    const bounds = result.#bounds;
    for (let i = 0, j = 0; i < ours.length || j < theirs.length;) {
      const bound = Math.min(ours.at(i) ?? Infinity, theirs.at(j) ?? Infinity);
      if (ours[i] === bound) i++;
      if (theirs[j] === bound) j++;
      const inside = (i % 2) + (j % 2) >= needed;
      if (bounds.length % 2 !== Number(inside)) bounds.push(bound);
    }
    result.#members = weigh(bounds, 0);
    return result;
  }
}

function checkRange(from: unknown, to: unknown): [from: number, to: number] {
  // Adding 0 turns -0 into 0.
  const start = checkInteger('from', from, MIN_SAFE_INTEGER, MAX_SAFE_INTEGER) + 0;
  const end = checkInteger('to', to, MIN_SAFE_INTEGER, MAX_BOUND) + 0;
  if (end < start) throw outOfRange('to', `at least from, which is ${start}`, to);
  return [start, end];
}

/** What bounds that stand from index `first` on add to the size: their ends less their starts. */
function weigh(bounds: readonly number[], first: number): bigint {
  return bounds.reduce((sum, bound, i) => sum + BigInt((first + i) % 2 ? bound : -bound), 0n);
}
