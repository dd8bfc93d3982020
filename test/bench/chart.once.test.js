'use strict';

const { speedupChart } = require('../../out/bench/harness/chart');
const { headlineChart } = require('../../out/bench/harness/headline-chart');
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

describe('the headline chart', () => {
  const against = (what, name, times, target) =>
    speedup(what, { value: 1 }, { name, value: times }, target);
  const measured = [
    against('win', 'other', 64),
    against('win', 'peer, tuned', 4, 2),
    against('loss', 'peer', 0.25, 1),
  ];
  const headlines = ['win', 'loss', 'absent'].map((what) => ({
    suite: 'one',
    what,
    peer: 'peer',
    label: what,
  }));
  const svg = headlineChart(headlines, { environment, suites: [{ name: 'one', rows: measured }] });
  const all = (pattern) => Array.from(svg.matchAll(pattern), (match) => match.slice(1));

  test('gives a loss as long a bar as the same win, on the other side of 1x', () => {
    const [even] = numbers(svg, /<path d="M(\d+) \d+V[^>]+stroke-width="2"/);
    const [win, loss] = all(/<rect x="(\d+)" y="\d+" width="(\d+)"[^>]+fill="(.+?)"/g);
    expect([+win[0], +loss[0] + +loss[1]]).toEqual([even, even]);
    expect(loss[1]).toBe(win[1]);
    expect(loss[2]).not.toBe(win[2]);
    const marks = all(/<path d="M(\d+)[^>]+class="target"/g)
      .flat()
      .map(Number);
    expect(marks.slice(0, 2)).toEqual([even + win[1] / 2, even]);
  });

  test('gives each verdict in words, and names a row that was not measured', () => {
    expect(svg).toMatch(/>4.00x<[^]*>met 2x<[^]*>0.25x<[^]*>missed 1x<[^]*>not measured</);
  });
});
