import { badNumber, checkFinite, wrongType } from '../../checks/arguments';
import type { Family, Series } from './family';

/** Values for a metric's labels. One that is left out is the same as `''`. */
export type Labels<L extends string = string> = Partial<Record<L, string | number>>;

/** What `labels()` takes: an object, or a value for each label in the order of `labelNames`. */
type Selection<L extends string> = [Labels<L>] | (string | number)[];

/** Records the seconds since the timer started, and returns them. It may add labels. */
type StopTimer<L extends string> = (labels?: Labels<L>) => number;

function checkIncrease(given: unknown): number {
  const value = given ?? 1;
  if (typeof value === 'number' && value >= 0 && value < Infinity) return value;
  throw badNumber('value', 'a finite number that is not negative', value);
}

function checkLevel(value: unknown): number {
  if (typeof value === 'number') return value;
  throw wrongType('value', 'a number', value);
}

const checkStep = (value: unknown = 1) => checkLevel(value);

/** prom-client negates before it checks, so its `dec` takes what converts to a number. */
function checkFall(value: unknown): number {
  const converts = value === null || typeof value === 'string' || typeof value === 'boolean';
  return checkStep(converts && !Number.isNaN(Number(value)) ? Number(value) : value);
}

// These take `(labels, value)` or `(value)` apart. What follows a value is ignored.
const hasLabels = (first: unknown) => typeof first === 'object' || first === undefined;
const labelsIn = (first: unknown) => (hasLabels(first) ? first : undefined);
const valueIn = (first: unknown, second: unknown) =>
  hasLabels(first) && (first !== null || second !== undefined) ? second : first;

function labelledTimer(
  family: Family,
  first: unknown,
  record: (series: Series, seconds: number) => void,
): StopTimer<string> {
  // Not copied: apps add labels to this object while the timer runs.
  const early = family.checkLabels(first);
  const start = performance.now();
  return (late) => {
    const seconds = (performance.now() - start) / 1000;
    record(family.series({ ...early, ...late }), seconds);
    return seconds;
  };
}

/** The timer of a kept series. It ignores what is no label, as it may be passed as any callback. */
function seriesTimer(
  metric: { startTimer(labels: Labels): StopTimer<string> },
  family: Family,
  selection: readonly unknown[],
): StopTimer<string> {
  const stop = metric.startTimer(family.labelsOf(selection) as Labels);
  return (late) => stop(late && (family.ownLabelsIn(late) as Labels));
}

/** A total that only grows. What a dead worker added stays. */
export class CounterMetric<L extends string = string> {
  readonly #family: Family;

  /** @internal */
  constructor(family: Family) {
    this.#family = family;
  }

  /** Adds `value`, which is finite and not negative. Default 1. */
  inc(value?: number): void;
  inc(labels: Labels<L>, value?: number): void;
  inc(first?: unknown, second?: unknown): void {
    const amount = checkIncrease(valueIn(first, second));
    this.#family.series(labelsIn(first)).add(0, amount);
  }

  /** One series, which is exported from now on. Keep it to skip the look-up. */
  labels(...labels: Selection<L>): { inc(value?: number): void } {
    const series = this.#family.select(labels);
    return { inc: (value) => series.add(0, checkIncrease(value)) };
  }
}

/** One value for all workers: the last `set` wins, and no `inc` or `dec` is lost. */
export class GaugeMetric<L extends string = string> {
  readonly #family: Family;

  /** @internal */
  constructor(family: Family) {
    this.#family = family;
  }

  /** Replaces the value with any number. */
  set(value: number): void;
  set(labels: Labels<L>, value: number): void;
  set(first: unknown, second?: unknown): void {
    const level = checkLevel(valueIn(first, second));
    this.#family.series(labelsIn(first)).set(level);
  }

  /** Adds any number. Default 1. */
  inc(value?: number): void;
  inc(labels: Labels<L>, value?: number): void;
  inc(first?: unknown, second?: unknown): void {
    const step = checkStep(valueIn(first, second));
    this.#family.series(labelsIn(first)).move(step);
  }

  /** Subtracts any number. Default 1. */
  dec(value?: number): void;
  dec(labels: Labels<L>, value?: number): void;
  dec(first?: unknown, second?: unknown): void {
    const step = checkFall(valueIn(first, second));
    this.#family.series(labelsIn(first)).move(-step);
  }

  /** Sets it to the seconds since 1970. */
  setToCurrentTime(labels?: Labels<L>): void {
    this.#family.series(labels).set(Date.now() / 1000);
  }

  /** Returns a function that sets it to the seconds since this call. */
  startTimer(labels?: Labels<L>): StopTimer<L> {
    return labelledTimer(this.#family, labels, (series, seconds) => series.set(seconds));
  }

  /** One series, which is exported from now on. Keep it to skip the look-up. */
  labels(...labels: Selection<L>): {
    set(value: number): void;
    inc(value?: number): void;
    dec(value?: number): void;
    setToCurrentTime(): void;
    startTimer(): StopTimer<L> & (() => number);
  } {
    const series = this.#family.select(labels);
    return {
      set: (value) => series.set(checkLevel(value)),
      inc: (value) => series.move(checkStep(value)),
      dec: (value) => series.move(-checkFall(value)),
      setToCurrentTime: () => series.set(Date.now() / 1000),
      startTimer: () => seriesTimer(this, this.#family, labels),
    };
  }
}

/** Counts observations by the bucket that they fall in. What a dead worker observed stays. */
export class HistogramMetric<L extends string = string> {
  readonly #family: Family;
  readonly #bounds: Float64Array;

  /** @internal */
  constructor(family: Family, bounds: readonly (number | string)[] = []) {
    this.#family = family;
    this.#bounds = Float64Array.from(bounds, Number);
  }

  /** Records a finite number. */
  observe(value: number): void;
  observe(labels: Labels<L>, value: number): void;
  observe(first: unknown, second?: unknown): void {
    const value = checkFinite('value', valueIn(first, second));
    this.#record(this.#family.series(labelsIn(first)), value);
  }

  /** Returns a function that observes the seconds since this call. */
  startTimer(labels?: Labels<L>): StopTimer<L> {
    return labelledTimer(this.#family, labels, (series, seconds) => this.#record(series, seconds));
  }

  /** Exports a series before its first observation. One that exists keeps its counts. */
  zero(labels: Labels<L>): void {
    this.#family.select([labels]);
  }

  /** One series, which is exported from now on. Keep it to skip the look-up. */
  labels(...labels: Selection<L>): {
    observe(value: number): void;
    startTimer(): StopTimer<L> & (() => number);
  } {
    const series = this.#family.select(labels);
    const observe = (value: number) => this.#record(series, checkFinite('value', value));
    return { observe, startTimer: () => seriesTimer(this, this.#family, labels) };
  }

  #record(series: Series, value: number): void {
    const bounds = this.#bounds;
    let bucket = 0;
    while (bucket < bounds.length && value > bounds[bucket]) bucket++;
    series.add(bucket, 1);
    series.add(bounds.length + 1, value);
  }
}
