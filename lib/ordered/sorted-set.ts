import { MAX_ROWS, Order, type Rows, Scan } from '../backend/ordered';
import { Condition } from '../backend/table';
import { checkInteger, checkOptions, outOfRange, show, wrongType } from '../checks/arguments';
import type { Size } from '../checks/size';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import type { FromOptions, OpenOptions, SharedOptions } from '../sharing/shared-structure';
import { checkLimit, checkOrderable, checkReverse } from './order-checks';
import { orderedKind, OrderedStore } from './ordered-store';
import { OrderedStructure } from './ordered-structure';
import { ROW_LENGTH, type Step, walk } from './walk';

/** Options of `new SortedSet`. */
export interface SortedSetOptions extends SharedOptions {
  /** All the memory that it takes, from 64 KB to 2 GB. It is reserved at creation. */
  maxBytes: Size;
}

/** An entry of a {@link SortedSet}. */
export interface ScoredMember {
  /** Unique in the set. Members of equal score are in the order of their UTF-8 bytes. */
  member: string;
  /** What the set is ordered by. */
  score: number;
}

/** Options of `rank` and `range`. */
export interface RankOptions {
  /** Highest score first, and ties in reverse order too. Default false. */
  reverse?: boolean;
}

/** Options of `rangeByScore`. */
export interface ScoreRangeOptions extends RankOptions {
  /** The most entries, counted from where the range starts. Default `Infinity`. */
  limit?: number;
}

const KIND = orderedKind('SortedSet');
const RANK_OPTIONS = ['reverse'];
const SCORE_RANGE_OPTIONS = ['limit', 'reverse'];

function checkMember(member: unknown): string {
  if (typeof member === 'string') return member;
  throw wrongType('member', 'a string', member);
}

function checkRank(label: string, rank: unknown): number {
  return checkInteger(label, rank, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
}

function checkRankOptions(options: unknown): boolean {
  return options !== undefined && checkReverse(checkOptions(options, RANK_OPTIONS).reverse);
}

function entryAt(rows: Rows, at: number): ScoredMember {
  return { member: rows[at] as string, score: rows[at + 2] as number };
}

function scoreSteps(min: number, max: number, reverse: boolean): Step {
  const flags = reverse ? Scan.Reverse : Scan.Forward;
  return (ordered, count, last) => {
    if (last === undefined) return ordered.scan(min, max, flags, count);
    const { member, score } = entryAt(last, 0);
    return ordered.scan(reverse ? min : score, reverse ? score : max, flags, count, member);
  };
}

/**
 * Strings in shared memory, ordered by a score as in a Redis sorted set: lowest first, and ties by
 * their UTF-8 bytes. It never drops a member: a write that does not fit throws `FULL`.
 *
 * @example
 * ```js
 * import { SortedSet } from 'shmkit';
 *
 * const board = new SortedSet({ maxBytes: '1MB' });
 * board.add('red', 30);
 * board.add('blue', 50);
 * console.log(board.popMax()); // => { member: 'blue', score: 50 }
 * ```
 */
export class SortedSet extends OrderedStructure implements Iterable<ScoredMember> {
  readonly #store: OrderedStore;

  /** Creates an empty set, or attaches to the one of that name. */
  constructor(options: SortedSetOptions) {
    const store = new OrderedStore(join(KIND, options), Order.Score);
    super(store);
    this.#store = store;
  }

  /** Attaches to the set of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): SortedSet {
    return new this(byName(name, options));
  }

  /** Attaches to the set that a handle came from. */
  static from(handle: Handle, options?: FromOptions): SortedSet {
    return new this(byHandle(handle, options));
  }

  /** Gives a member a score, which may be infinite. Returns whether the member is new. */
  add(member: string, score: number): boolean {
    checkMember(member);
    checkOrderable('score', score);
    const store = this.#store;
    return !store.accepted(store.ordered.put(member, 0, score, Condition.Always), member);
  }

  /** Adds to a member's score, which starts at 0, and returns the sum. */
  increment(member: string, by = 1): number {
    const store = this.#store;
    const sum = store.ordered.increment(checkMember(member), checkOrderable('by', by));
    if (sum !== 'not-a-number') return store.accepted(sum, member);
    throw outOfRange(
      'by',
      `a number that does not make the score of ${show(member)}, ${-by}, NaN`,
      by,
    );
  }

  /** The member's score, or `undefined`. */
  score(member: string): number | undefined {
    return this.#store.ordered.get(checkMember(member)) as number | undefined;
  }

  /** Whether the member is there. */
  has(member: string): boolean {
    return this.#store.ordered.has(checkMember(member));
  }

  /** Removes a member, and returns whether it was there. */
  delete(member: string): boolean {
    return this.#store.ordered.remove(checkMember(member));
  }

  /** How many members come before this one, or `undefined` if it is absent. */
  rank(member: string, options?: RankOptions): number | undefined {
    checkMember(member);
    const reverse = checkRankOptions(options);
    const rank = this.#store.ordered.rank(member, reverse);
    return rank === -1 ? undefined : rank;
  }

  /**
   * The entries from rank `start` to rank `stop`, both included. A negative rank counts from the
   * end, so `range(0, -1)` is everything. The first 1,048,576 are read at one instant.
   */
  range(start: number, stop: number, options?: RankOptions): ScoredMember[] {
    checkRank('start', start);
    checkRank('stop', stop);
    const reverse = checkRankOptions(options);
    const { ordered } = this.#store;
    const rows = ordered.slice(start, stop, reverse);
    let limit = rows.length / ROW_LENGTH;
    if (limit === MAX_ROWS) {
      const size = ordered.size();
      limit = (stop < 0 ? size + stop : stop) - (start < 0 ? Math.max(size + start, 0) : start) + 1;
    }
    return this.#collect(rows, scoreSteps(-Infinity, Infinity, reverse), limit);
  }

  /**
   * The entries whose scores are from `min` to `max`, both included; `min` is the lower one in
   * `reverse` too. The first 1,048,576 are read at one instant.
   */
  rangeByScore(min: number, max: number, options?: ScoreRangeOptions): ScoredMember[] {
    checkOrderable('min', min);
    checkOrderable('max', max);
    const given = checkOptions(options, SCORE_RANGE_OPTIONS);
    const limit = checkLimit(given.limit);
    const step = scoreSteps(min, max, checkReverse(given.reverse));
    return this.#collect(
      step(this.#store.ordered, Math.min(limit, MAX_ROWS), undefined),
      step,
      limit,
    );
  }

  /** Removes and returns the lowest entry, or `undefined` if the set is empty. */
  popMin(): ScoredMember | undefined {
    return this.#pop(false);
  }

  /** Removes and returns the highest entry, or `undefined` if the set is empty. */
  popMax(): ScoredMember | undefined {
    return this.#pop(true);
  }

  /**
   * The entries, lowest first. They are read a few at a time, with no lock held in between. A
   * member that keeps its score throughout is yielded exactly once.
   */
  [Symbol.iterator](): IterableIterator<ScoredMember> {
    return walk(this.#store, scoreSteps(-Infinity, Infinity, false), Infinity, entryAt);
  }

  #pop(reverse: boolean): ScoredMember | undefined {
    const rows = this.#store.ordered.pop(reverse);
    return rows.length === 0 ? undefined : entryAt(rows, 0);
  }

  /** The entries of `first`, and if that is all that one read gives, those after it up to `limit`. */
  #collect(first: Rows, step: Step, limit: number): ScoredMember[] {
    const entries: ScoredMember[] = [];
    for (let rows = first; ;) {
      for (let at = 0; at < rows.length; at += ROW_LENGTH) entries.push(entryAt(rows, at));
      if (rows.length < MAX_ROWS * ROW_LENGTH || entries.length >= limit) return entries;
      const count = Math.min(limit - entries.length, MAX_ROWS);
      rows = step(this.#store.ordered, count, rows.slice(-ROW_LENGTH));
    }
  }
}
