'use strict';

const { amount, speedup } = require('../../out/bench/harness/row');
const { rewriteSections } = require('../../out/bench/harness/sections');

const environment = { machine: 'A CPU', node: '20.0.0', backend: 'js backend', command: 'go' };
const origin = 'A CPU; Node 20.0.0; js backend; `go`.';
const sized = speedup('max, 16 elements', { value: 1 }, { name: 'loop', value: 2 }, 3);
const partial = {
  environment,
  date: '2000-01-01',
  planned: ['one', 'two', 'broken'],
  whole: false,
  suites: [
    { name: 'one', rows: [amount('first', 'bytes', 1, { atMost: 1 })] },
    { name: 'two', rows: [sized] },
    { name: 'broken', rows: [], error: 'it failed' },
  ],
  resumed: [],
};
const whole = { ...partial, whole: true };
const marked = (...marks) =>
  marks.map((m) => `<!-- bench${m} -->\nstale\n<!-- /bench -->`).join('\n');

describe('a whole run', () => {
  test('refills every part, repeatably, and gives its origin once', () => {
    const page = `before\n${marked('-summary', ': one two', ': broken')}\nafter`;
    const { text } = rewriteSections(page, whole);
    expect(text).toMatch(/^before\n[^]*one two -->\n[^]*first[^]*max, 16[^]*-->\nafter$/);
    expect(text.split(origin)).toHaveLength(2);
    expect(text).not.toContain('stale');
    expect(rewriteSections(text, whole)).toMatchObject({ text, rewritten: 3 });
  });

  test('has a summary with the count, the missed rows alone, and what was irregular', () => {
    const { text } = rewriteSections(marked('-summary'), { ...whole, resumed: ['two'] });
    expect(text).toMatch(/1 met, 1 missed\. Failed.*: broken\. .*resumed: two\./);
    expect(text).toMatch(/max, 16 elements .*missed/);
    expect(text).not.toContain('first');
  });

  test('draws the headline chart where the page says', () => {
    const { text, charts } = rewriteSections(marked('-chart: docs/top.svg'), whole);
    expect(text).toMatch(/\]\(docs\/top\.svg\)\n\nA CPU.*1 met, 1 missed/);
    expect([...charts.keys()]).toEqual(['docs/top.svg']);
  });
});

describe('a partial run', () => {
  test('says so under each table that it rewrites', () => {
    const { text } = rewriteSections(marked(': one', ': two'), partial);
    expect(text.split(`partial run: ${origin}`)).toHaveLength(3);
  });

  test('leaves the summary, the chart, and any table that it cannot fill', () => {
    const parts = marked('-summary', '-chart: top.svg', ': broken', ': one other');
    const text = `<!-- bench: one -->\nno end mark\n${parts}`;
    expect(rewriteSections(text, partial)).toEqual({ text, rewritten: 0, charts: new Map() });
  });
});

test("a suite's chart is drawn only if the page shows it and the suite succeeded", () => {
  const { charts } = rewriteSections('![a](two.svg) ![b](broken.svg) ![c](absent.svg)', partial);
  expect([...charts.keys()]).toEqual(['two.svg']);
});
