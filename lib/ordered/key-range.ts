import { Scan } from '../backend/ordered';
import { checkOptions, outOfRange, type RawOptions, wrongType } from '../checks/arguments';
import { checkLimit, checkReverse } from './order-checks';
import type { Step } from './walk';

/** A key of a sorted map. Numbers come before strings, and strings compare as with `<`. */
export type SortedKey = string | number;

/** Which entries a sorted map's `range` yields. Without a bound, that end is open. */
export interface KeyRange<K extends SortedKey = SortedKey> {
  /** Only keys above this one. Not together with `gte`. */
  gt?: K;
  /** Only this key and those above it. */
  gte?: K;
  /** Only keys below this one. Not together with `lte`. */
  lt?: K;
  /** Only this key and those below it. */
  lte?: K;
  /** Highest first. The bounds keep their meanings. Default false. */
  reverse?: boolean;
  /** The most entries, counted from where the range starts. Default `Infinity`. */
  limit?: number;
}

const OPTIONS = ['gt', 'gte', 'lt', 'lte', 'reverse', 'limit'];

/** @internal Accepts a {@link SortedKey}. */
export function checkSortedKey(key: unknown, label = 'key'): SortedKey {
  if (typeof key === 'string') return key;
  if (typeof key === 'number' && !Number.isNaN(key)) return key;
  const error = typeof key === 'number' ? outOfRange : wrongType;
  throw error(label, 'a string, or a number other than NaN', key);
}

function checkBound(
  options: RawOptions,
  strict: 'gt' | 'lt',
): { key?: SortedKey; excluded?: true } {
  const inclusive = strict === 'gt' ? 'gte' : 'lte';
  const [excluded, included] = [options[strict], options[inclusive]];
  if (excluded === undefined) {
    return included === undefined ? {} : { key: checkSortedKey(included, inclusive) };
  }
  if (included === undefined) return { key: checkSortedKey(excluded, strict), excluded: true };
  throw new TypeError(`give either ${strict} or ${inclusive}; got both`);
}

/** @internal The steps of a walk between two keys, with the {@link Scan} flags of the first. */
export function keySteps(
  low: SortedKey | undefined,
  high: SortedKey | undefined,
  flags: number,
): Step {
  return (ordered, count, last) => {
    if (last === undefined) return ordered.scan(low, high, flags, count);
    const key = last[0] as SortedKey;
    return (flags & Scan.Reverse) !== 0
      ? ordered.scan(low, key, flags | Scan.ExcludeHigh, count)
      : ordered.scan(key, high, flags | Scan.ExcludeLow, count);
  };
}

/** @internal Accepts a {@link KeyRange}. */
export function checkKeyRange(range: unknown): { step: Step; limit: number } {
  const options = checkOptions(range, OPTIONS);
  const low = checkBound(options, 'gt');
  const high = checkBound(options, 'lt');
  const flags =
    (checkReverse(options.reverse) ? Scan.Reverse : Scan.Forward) |
    (low.excluded ? Scan.ExcludeLow : 0) |
    (high.excluded ? Scan.ExcludeHigh : 0);
  return { step: keySteps(low.key, high.key, flags), limit: checkLimit(options.limit) };
}
