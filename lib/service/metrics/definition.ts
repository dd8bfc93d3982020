import { badNumber, checkOptions, outOfRange, wrongType } from '../../checks/arguments';

/** Describes a counter or a gauge. Every worker must give the same `labelNames`. */
export interface MetricOptions<L extends string = string> {
  /** Up to 200 of `A-Z a-z 0-9 _ :`, not starting with a digit or with `shmkit_`. */
  name: string;
  /** What it measures, in up to 1,024 characters. The first worker's text is kept. */
  help: string;
  /** Up to 32. Each combination of their values is a series, and takes room for good. */
  labelNames?: readonly L[];
}

/** Describes a histogram. Every worker must give the same `buckets`. */
export interface HistogramOptions<L extends string = string> extends MetricOptions<L> {
  /** Up to 256 upper bounds, in rising order. Default: eleven from 0.005 to 10. */
  buckets?: readonly number[];
}

/** @internal What all workers must agree on. */
export interface Shape {
  readonly type: 'counter' | 'gauge' | 'histogram';
  readonly labelNames: readonly string[];
  /** An infinite bound is text, since JSON has no such number. */
  readonly buckets?: readonly (number | string)[];
}

/** @internal */
export interface Definition extends Shape {
  readonly name: string;
  readonly help: string;
}

const MAX_TEXT_LENGTH = 1024;
const DEFAULT_BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

/** @internal Accepts a help text or a label's value. */
export function checkText(label: string, value: unknown, minLength: number): string {
  const allowed = `a string of ${minLength} to ${MAX_TEXT_LENGTH} characters`;
  if (typeof value !== 'string') throw wrongType(label, allowed, value);
  if (value.length >= minLength && value.length <= MAX_TEXT_LENGTH) return value;
  throw outOfRange(label, allowed, value);
}

function checkWord(label: string, value: unknown, pattern: RegExp, allowed: string): string {
  if (typeof value === 'string' && pattern.test(value)) return value;
  throw (typeof value === 'string' ? outOfRange : wrongType)(label, allowed, value);
}

function checkList(label: string, value: unknown, most: number): unknown[] {
  const allowed = `an array of at most ${most}`;
  if (!Array.isArray(value)) throw wrongType(label, allowed, value);
  if (value.length > most) throw outOfRange(label, allowed, value);
  return Array.from(value);
}

function checkLabelNames(value: unknown, type: Shape['type']): string[] {
  const allowed = '1 to 200 of A-Z a-z 0-9 _, not starting with a digit or __';
  const names = checkList('labelNames', value, 32).map((name, i) =>
    checkWord(`labelNames[${i}]`, name, /^(?!\d|__)\w{1,200}$/, allowed),
  );
  // Such a label could not be left out: every object of labels would inherit a value for it.
  const inherited = names.find((name) => name in Object.prototype);
  if (inherited) throw outOfRange('labelNames', 'free of names that every object has', inherited);
  if (type === 'histogram' && names.includes('le')) {
    throw outOfRange('labelNames', "without 'le', which names a histogram's buckets", value);
  }
  return [...new Set(names)];
}

function checkBound(value: unknown, index: number): number {
  const bound = typeof value === 'string' && value.trim() ? Number(value) : value;
  if (typeof bound === 'number' && !Number.isNaN(bound)) return bound;
  throw badNumber(`buckets[${index}]`, 'a number', value);
}

function checkBuckets(value: unknown): (number | string)[] {
  const bounds = checkList('buckets', value, 256).map(checkBound);
  if (bounds.every((bound, i) => i === 0 || bound > bounds[i - 1])) {
    return bounds.map((bound) => (Number.isFinite(bound) ? bound : String(bound)));
  }
  throw outOfRange('buckets', 'in rising order, with no repeats', value);
}

/** @internal Checks the options of a metric. */
export function define(type: Shape['type'], options: unknown): Definition {
  const known = ['name', 'help', 'labelNames', ...(type === 'histogram' ? ['buckets'] : [])];
  const { name, help, labelNames = [], buckets = DEFAULT_BUCKETS } = checkOptions(options, known);
  const allowed = '1 to 200 of A-Z a-z 0-9 _ :, not starting with a digit or shmkit_';
  return {
    name: checkWord('name', name, /^(?!\d|shmkit_)[\w:]{1,200}$/, allowed),
    help: checkText('help', help, 1),
    type,
    labelNames: checkLabelNames(labelNames, type),
    buckets: type === 'histogram' ? checkBuckets(buckets) : undefined,
  };
}
