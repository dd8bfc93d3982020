'use strict';

const { speedupChart } = require('../../out/bench/harness/chart');
const { speedup } = require('../../out/bench/harness/row');

const environment = { machine: 'R&D <box>', node: '20.0.0', backend: 'native', command: 'bench' };
const row = (what, times) => speedup(what, { value: 1 }, { name: 'loop', value: times });
const rows = [
  row('max, 10,000 elements', 16),
  row('max, 100 elements', 0.25),
  row('max, 1,000 elements', 1),
];
const numbers = (svg, pattern) => pattern.exec(svg)[1].split(/[ ,]/).map(Number);

test('both axes are logarithmic, and a loss falls below the line at 1x', () => {
  const svg = speedupChart(rows, environment);
  const [x1, y1, x2, y2, x3, y3] = numbers(svg, /<polyline points="([^"]+)"/);
  const [even] = numbers(svg, /<path d="M\d+ (\d+)H[^>]+stroke-width="2"/);
  expect(x2).toBeGreaterThan(x1);
  expect(x3 - x2).toBe(x2 - x1);
  expect(y2).toBe(even);
  expect(y1).toBeGreaterThan(even);
  expect(even - y3).toBe(2 * (y1 - even));
});

test('lines that end together have their names apart', () => {
  const svg = speedupChart([...rows, row('min, 10,000 elements', 16)], environment);
  const [max] = numbers(svg, /y="(\d+)"[^>]*>max</);
  const [min] = numbers(svg, /y="(\d+)"[^>]*>min</);
  expect(Math.abs(max - min)).toBeGreaterThan(13);
});

test('text is escaped', () => {
  expect(speedupChart(rows, environment)).toContain('R&amp;D &lt;box>');
});

test('rows without a size are refused', () => {
  const unfit = [row('get', 2), { what: 'max, 16 elements', skipped: 'no addon' }];
  expect(() => speedupChart(unfit, environment)).toThrow('SERIES, SIZE elements');
});
