import type { Headline } from '../headlines';
import { decimal } from './report';
import type { MeasuredRow } from './row';
import type { RunRecord } from './run-record';
import { COLOURS, image, INK, logScale, rule, speedupTicks, text, type Scale } from './svg';

const WIDTH = 880;
const COLUMN = { label: 8, peer: 244, left: 396, right: 716, result: 770, verdict: 780 };
const TOP = 58;
const ROW_HEIGHT = 24;
const [MET, MISSED] = COLOURS;
const BOLD = 'font-weight="bold"';

function rowOf({ suite, what, peer }: Headline, { suites }: RunRecord): MeasuredRow | undefined {
  const rows = suites.find(({ name }) => name === suite)?.rows ?? [];
  return rows
    .filter((row): row is MeasuredRow => 'kind' in row && row.kind === 'speedup')
    .find((row) => row.what === what && row.peer?.name.startsWith(peer));
}

function targetOf(row: MeasuredRow | undefined): number | undefined {
  return row?.target && 'atLeast' in row.target ? row.target.atLeast : undefined;
}

function targetMark(x: number, middle: number): string {
  return `<path d="M${x} ${middle - 3}l-5 -8h10z" class="target"/>`;
}

/** A bar from 1x: to the right for a win, and to the left for a loss. */
function bar(row: MeasuredRow, middle: number, x: Scale): string[] {
  const target = targetOf(row);
  const paint = `fill="${row.met === false || row.result < 1 ? MISSED : MET}"`;
  const [from, to] = [x(1), x(row.result)].sort((a, b) => a - b);
  const verdict = target === undefined ? '' : `${row.met ? 'met' : 'missed'} ${target}x`;
  return [
    `<rect x="${from}" y="${middle - 4}" width="${Math.max(to - from, 1)}" height="12" ${paint}/>`,
    ...(target === undefined ? [] : [targetMark(x(target), middle)]),
    text(
      COLUMN.result,
      middle + 6,
      `${decimal(row.result)}x`,
      `text-anchor="end" ${BOLD} ${paint}`,
    ),
    text(COLUMN.verdict, middle + 6, verdict, row.met === false ? `${BOLD} ${paint}` : ''),
  ];
}

function legend(y: number): string[] {
  const swatch = (x: number, colour: string) =>
    `<path d="M${x} ${y - 10}h12v12h-12z" fill="${colour}"/>`;
  return [
    targetMark(COLUMN.label + 5, y + 1),
    text(COLUMN.label + 16, y, 'target'),
    swatch(90, MISSED),
    text(108, y, 'slower, or short of the target'),
  ];
}

/** An SVG chart of the headline rows on one logarithmic axis. A row that the run lacks says so. */
export function headlineChart(headlines: readonly Headline[], record: RunRecord): string {
  const rows = headlines.map((headline) => rowOf(headline, record));
  const ticks = speedupTicks(rows.flatMap((row) => [row?.result ?? 1, targetOf(row) ?? 1]));
  const x = logScale(ticks, COLUMN.left, COLUMN.right);
  const bottom = TOP + rows.length * ROW_HEIGHT;
  const labelled = (tick: number) => ticks.length < 8 || Math.log2(tick) % 2 === 0;
  const frame = { title: 'How many times as fast as the peer', width: WIDTH, height: bottom + 30 };
  return image(frame, record.environment, [
    text(COLUMN.label, TOP - 8, 'shmkit', BOLD),
    text(COLUMN.peer, TOP - 8, 'peer', BOLD),
    text(x(1) - 6, TOP - 8, 'slower', `text-anchor="end" ${BOLD}`),
    text(x(1) + 6, TOP - 8, 'faster', BOLD),
    text(COLUMN.verdict, TOP - 8, 'target', BOLD),
    ...ticks.map((tick) => rule(`M${x(tick)} ${TOP - 2}V${bottom + 4}`, tick === 1)),
    ...ticks.filter(labelled).map((t) => text(x(t), bottom + 20, `${t}x`, 'text-anchor="middle"')),
    ...rows.flatMap((row, i) => {
      const top = TOP + i * ROW_HEIGHT;
      const middle = top + ROW_HEIGHT / 2;
      const stripe = `<path d="M0 ${top}h${WIDTH}v${ROW_HEIGHT}H0z" fill="${INK}" opacity="0.07"/>`;
      return [
        ...(i % 2 === 0 ? [stripe] : []),
        text(COLUMN.label, middle + 6, headlines[i].label),
        text(COLUMN.peer, middle + 6, headlines[i].peer),
        ...(row ? bar(row, middle, x) : [text(x(1) + 6, middle + 6, 'not measured')]),
      ];
    }),
    ...legend(bottom + 20),
  ]);
}
