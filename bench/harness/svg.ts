import { provenance, type Environment } from './report';

/** Maps a value onto a pixel. */
export type Scale = (value: number) => number;

/** The colour of text and rules. It and {@link COLOURS} stand 3 to 1 on white and on near-black. */
const INK = '#737b85';

/** Colours that tell series apart. The first two differ to the colour-blind as well. */
export const COLOURS = ['#2f81d6', '#d2620f', '#1a9668', '#b960b0', '#9a8410', '#d9506a'];

/** Maps the range of `values` onto pixels, logarithmically. */
export function logScale(values: readonly number[], from: number, to: number): Scale {
  const least = Math.min(...values);
  const span = Math.log(Math.max(...values) / least) || 1;
  return (value) => Math.round(from + ((to - from) * Math.log(value / least)) / span);
}

/** Powers of two that enclose the speed-ups, with room below 1 for a loss to show. */
export function speedupTicks(speedups: readonly number[]): number[] {
  const first = Math.floor(Math.log2(Math.min(0.5, ...speedups)));
  const last = Math.ceil(Math.log2(Math.max(2, ...speedups)));
  return Array.from({ length: last - first + 1 }, (_, i) => 2 ** (first + i));
}

function escape(words: string): string {
  return words.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
}

/** A line of text. */
export function text(x: number, y: number, words: string, attributes = ''): string {
  return `<text x="${x}" y="${y}" ${attributes}>${escape(words)}</text>`;
}

/** A line of the grid, faint unless it is the one at 1x. */
export function rule(path: string, even = false): string {
  const style = even ? 'stroke-width="2"' : 'stroke-opacity="0.25"';
  return `<path d="${path}" stroke="${INK}" ${style}/>`;
}

/** A whole image. It has no background, so one file suits a light page and a dark one. */
export function image(
  { title, width, height }: { title: string; width: number; height: number },
  environment: Environment,
  parts: readonly string[],
): string {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" ` +
      `viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="13" fill="${INK}">`,
    `<title>${title}</title>`,
    `<desc>${escape(provenance(environment))}</desc>`,
    text(8, 22, title, 'font-size="16" font-weight="bold"'),
    ...parts,
    '</svg>\n',
  ].join('\n');
}
