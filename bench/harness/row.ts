import type { Figure } from './statistics';

/** A figure and whose it is. */
export interface Score extends Figure {
  readonly name: string;
}

/** A bound on a row's result. */
export type Target = { atLeast: number } | { atMost: number } | { under: number };

/** A line of the report that was measured. */
export interface MeasuredRow {
  readonly what: string;
  /** The unit of `ours` and `peer`. */
  readonly unit: string;
  readonly ours: Figure;
  readonly peer?: Score;
  /** What the target applies to. */
  readonly result: number;
  /** `result` is how many times as fast, as long or as large we are, ours - peer, or ours. */
  readonly kind: 'speedup' | 'slowdown' | 'size' | 'difference' | 'amount';
  readonly target?: Target;
  readonly met?: boolean;
}

/** A line of the report that this machine cannot measure. */
export interface SkippedRow {
  readonly what: string;
  /** The reason. */
  readonly skipped: string;
}

/** A line of the report. */
export type Row = MeasuredRow | SkippedRow;

function meets(result: number, target: Target): boolean {
  if ('atLeast' in target) return result >= target.atLeast;
  return 'atMost' in target ? result <= target.atMost : result < target.under;
}

function judged(row: MeasuredRow, target?: Target): MeasuredRow {
  return target ? { ...row, target, met: meets(row.result, target) } : row;
}

/** How many times as fast as the peer we are, from two times in nanoseconds. */
export function speedup(what: string, ours: Figure, peer: Score, atLeast?: number): MeasuredRow {
  return judged(
    { what, unit: 'ns', ours, peer, result: peer.value / ours.value, kind: 'speedup' },
    atLeast === undefined ? undefined : { atLeast },
  );
}

/** How many times as long as the peer we take, from two times in nanoseconds. */
export function slowdown(what: string, ours: Figure, peer: Score, atMost: number): MeasuredRow {
  const result = ours.value / peer.value;
  return judged({ what, unit: 'ns', ours, peer, result, kind: 'slowdown' }, { atMost });
}

/** A {@link speedup} whose times for one request are shown as requests a second. */
export function rate(what: string, ours: Figure, peer: Score, atLeast?: number): MeasuredRow {
  return {
    ...speedup(what, ours, peer, atLeast),
    unit: 'req/s',
    ours: { ...ours, value: 1e9 / ours.value },
    peer: { ...peer, value: 1e9 / peer.value },
  };
}

/** How many times as large as the peer's size ours is. */
export function sizeRatio(
  what: string,
  unit: string,
  value: number,
  peer: Score,
  atMost: number,
): MeasuredRow {
  const result = value / peer.value;
  return judged({ what, unit, ours: { value }, peer, result, kind: 'size' }, { atMost });
}

/** By how much our figure exceeds the peer's. */
export function difference(
  what: string,
  unit: string,
  ours: Figure,
  peer: Score,
  target?: Target,
): MeasuredRow {
  const result = ours.value - peer.value;
  return judged({ what, unit, ours, peer, result, kind: 'difference' }, target);
}

/** A figure that has no peer. */
export function amount(what: string, unit: string, value: number, target?: Target): MeasuredRow {
  return judged({ what, unit, ours: { value }, result: value, kind: 'amount' }, target);
}
