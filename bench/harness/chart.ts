import { count, type Environment } from './report';
import type { Row } from './row';
import { COLOURS, image, logScale, rule, speedupTicks, text, type Scale } from './svg';

interface Point {
  readonly size: number;
  readonly speedup: number;
}

const FRAME = { title: 'Speed-up over plain JavaScript, by array size', width: 800, height: 416 };
const PLOT = { left: 56, right: 640, top: 48, bottom: 360 };
const LINE_HEIGHT = 17;

/** The points of each line, from speed-ups that are named `SERIES, SIZE elements`. */
function seriesOf(rows: readonly Row[]): Map<string, Point[]> {
  const series = new Map<string, Point[]>();
  for (const row of rows) {
    const match = /^(.+), ([\d,]+) elements$/.exec(row.what);
    if (!match || 'skipped' in row || row.kind !== 'speedup') continue;
    const point = { size: Number(match[2].replaceAll(',', '')), speedup: row.result };
    const points = [...(series.get(match[1]) ?? []), point];
    series.set(
      match[1],
      points.sort((a, b) => a.size - b.size),
    );
  }
  return series;
}

function axes(sizes: readonly number[], ticks: readonly number[], x: Scale, y: Scale): string[] {
  const { left, right, top, bottom } = PLOT;
  return [
    ...ticks.flatMap((tick) => [
      rule(`M${left} ${y(tick)}H${right}`, tick === 1),
      text(left - 10, y(tick) + 4, `${tick}x`, 'text-anchor="end"'),
    ]),
    ...sizes.flatMap((size) => [
      rule(`M${x(size)} ${top}V${bottom}`),
      text(x(size), bottom + 20, count(size), 'text-anchor="middle"'),
    ]),
    text(right - 8, y(1) + LINE_HEIGHT, 'slower below this line', 'text-anchor="end"'),
    text((left + right) / 2, bottom + 42, 'elements', 'text-anchor="middle"'),
  ];
}

/** Each line has its name beside its end, moved down if the name above would cover it. */
function lines(series: Map<string, Point[]>, x: Scale, y: Scale): string[] {
  const drawn = Array.from(series, ([name, points], i) => ({
    name,
    points,
    colour: COLOURS[i % COLOURS.length],
    end: y(points[points.length - 1].speedup),
  }));
  let baseline = 0;
  return drawn
    .sort((a, b) => a.end - b.end)
    .flatMap(({ name, points, colour, end }) => {
      baseline = Math.max(end + 4, baseline + LINE_HEIGHT);
      const places = points.map(({ size, speedup }) => [x(size), y(speedup)]);
      return [
        `<polyline points="${places.join(' ')}" fill="none" stroke="${colour}" stroke-width="2"/>`,
        ...places.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="3.5" fill="${colour}"/>`),
        text(PLOT.right + 12, baseline, name, `fill="${colour}" font-weight="bold"`),
      ];
    });
}

/** An SVG chart of speed-up against size, on logarithmic axes. Throws if no row has a size. */
export function speedupChart(rows: readonly Row[], environment: Environment): string {
  const series = seriesOf(rows);
  const points = [...series.values()].flat();
  if (points.length === 0) throw new Error('a chart needs rows named "SERIES, SIZE elements"');
  const sizes = [...new Set(points.map(({ size }) => size))];
  const ticks = speedupTicks(points.map(({ speedup }) => speedup));
  const x = logScale(sizes, PLOT.left, PLOT.right);
  const y = logScale(ticks, PLOT.bottom, PLOT.top);
  return image(FRAME, environment, [...axes(sizes, ticks, x, y), ...lines(series, x, y)]);
}
