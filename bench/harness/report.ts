import type { MeasuredRow, Row } from './row';
import type { Figure } from './statistics';

/** Where and how a run was made. */
export interface Environment {
  readonly machine: string;
  readonly node: string;
  readonly backend: string;
  readonly command: string;
  readonly quick: boolean;
}

const HEADINGS = ['what', 'shmkit', 'peer', "peer's figure", 'result', 'target', 'verdict'];
const SENSES: Partial<Record<MeasuredRow['kind'], string>> = {
  speedup: ' as fast',
  slowdown: ' as long',
  size: ' as large',
};

/** A whole number with separators, such as `100,000`. */
export function count(value: number): string {
  return value.toLocaleString('en-US', { maximumFractionDigits: 0 });
}

/** A result to about three digits, such as `2.95` or `63.2`. */
function decimal(value: number): string {
  return value.toFixed(Math.abs(value) < 10 ? 2 : 1);
}

function figure({ value, spread }: Figure, unit: string): string {
  const digits = unit === '%' ? value.toFixed(2) : value < 100 ? value.toFixed(1) : count(value);
  const scatter = spread === undefined ? '' : ` ±${Math.round(spread * 100)}%`;
  return `${digits}${unit === '%' ? '' : ' '}${unit}${scatter}`;
}

function resultCells({ kind, unit, result, target }: MeasuredRow): string[] {
  const sense = SENSES[kind] ?? '';
  const suffix = sense ? 'x' : ` ${unit === '%' ? 'points' : unit}`;
  const sign = kind === 'difference' && result >= 0 ? '+' : '';
  const shown = kind === 'amount' ? '' : `${sign}${decimal(result)}${suffix}${sense}`;
  if (!target) return [shown, ''];
  const bound = (relation: string, limit: number) => [
    shown,
    `${relation} ${limit.toLocaleString('en-US')}${suffix}`,
  ];
  if ('atLeast' in target) return bound('≥', target.atLeast);
  return 'atMost' in target ? bound('≤', target.atMost) : bound('<', target.under);
}

function cells(row: Row): string[] {
  if ('skipped' in row) return [row.what, '', '', '', `skipped: ${row.skipped}`, '', ''];
  return [
    row.what,
    figure(row.ours, row.unit),
    row.peer?.name ?? '',
    row.peer ? figure(row.peer, row.unit) : '',
    ...resultCells(row),
    row.met === undefined ? '' : row.met ? 'met' : 'missed',
  ];
}

/** The headings and the rows, padded to the width of each column. An empty column is left out. */
function grid(rows: readonly Row[]): string[][] {
  const body = rows.map((row) => cells(row));
  const used = HEADINGS.map((_, i) => i).filter((i) => body.some((line) => line[i] !== ''));
  const lines = [HEADINGS, ...body];
  const widths = HEADINGS.map((_, i) => Math.max(...lines.map((line) => line[i].length)));
  return lines.map((line) => used.map((i) => line[i].padEnd(widths[i])));
}

/** The rows as a table for a terminal. */
export function textTable(rows: readonly Row[]): string {
  return grid(rows)
    .map((line) => `  ${line.join('  ')}`.trimEnd())
    .join('\n');
}

/** One sentence on where the figures come from. */
export function provenance({ machine, node, backend, command, quick }: Environment): string {
  const warning = quick ? ' A smoke run: the figures mean nothing.' : '';
  return `${machine}; Node ${node}; ${backend}; \`${command}\`.${warning}`;
}

/** The rows as a Markdown table, laid out as Prettier would. */
export function markdownTable(rows: readonly Row[]): string {
  const [headings, ...body] = grid(rows);
  const rule = headings.map((heading) => '-'.repeat(heading.length));
  return [headings, rule, ...body].map((line) => `| ${line.join(' | ')} |`).join('\n');
}

/** Turns a ratio of times so that it is at least 1: "as fast" for a win, "as long" for a loss. */
function upright(row: Row): Row {
  if ('skipped' in row || row.result >= 1) return row;
  if (row.kind === 'speedup') return { ...row, kind: 'slowdown', result: 1 / row.result };
  return row.kind === 'slowdown' ? { ...row, kind: 'speedup', result: 1 / row.result } : row;
}

/** A {@link markdownTable} for the manual: figures and peers, without the project's own targets. */
export function figuresTable(rows: readonly Row[]): string {
  return markdownTable(rows.map((row) => ({ ...upright(row), target: undefined, met: undefined })));
}

/** How many targets were met and missed, and how many rows skipped. */
export function tally(rows: readonly Row[]): string {
  const verdicts = rows.map((row) => ('skipped' in row ? 'skipped' : row.met));
  const times = (verdict: boolean | 'skipped') => verdicts.filter((v) => v === verdict).length;
  const skipped = times('skipped') === 0 ? '' : `, ${times('skipped')} skipped`;
  return `${times(true)} met, ${times(false)} missed${skipped}`;
}
