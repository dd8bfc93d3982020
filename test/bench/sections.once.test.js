'use strict';

const { amount, speedup } = require('../../out/bench/harness/row');
const { rewriteSections } = require('../../out/bench/harness/sections');
const { HEADLINES } = require('../../out/bench/headlines');

const environment = { machine: 'A CPU', node: '20.0.0', backend: 'js backend', command: 'go' };
const origin = 'A CPU; Node 20.0.0; js backend; `go`.';
const sized = speedup('max, 16 elements', { value: 1 }, { name: 'loop', value: 2 }, 3);
const partial = {
  environment,
  date: '2000-01-01',
  planned: ['one', 'two', 'broken'],
  whole: false,
  suites: [
    { name: 'one', seconds: 100, rows: [amount('first', 'bytes', 1, { atMost: 1 })] },
    { name: 'two', seconds: 70, rows: [sized] },
    { name: 'broken', seconds: 1, rows: [], error: 'it failed' },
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

  test('has a summary with its length and what was irregular', () => {
    const { text } = rewriteSections(marked('-summary'), { ...whole, resumed: ['two'] });
    expect(text).toMatch(/took 3 minutes\. Failed.*: broken\. .*resumed: two\./);
  });

  test('shows figures and peers, and no target or verdict', () => {
    const { text } = rewriteSections(marked('-summary', ': one two', ': broken'), whole);
    expect(text).toMatch(/max, 16 elements .* loop .* 2\.00x as fast \|\n[^]*skipped: no result/);
    expect(text).not.toMatch(/target|verdict|met|missed|[≥≤]/i);
  });
});

test('a pattern chooses the rows of a table, and a suite with none of them says so', () => {
  const rows = ['kept', 'dropped', 'also kept'].map((what) => amount(what, 'bytes', 1));
  const suites = [{ name: 'one', rows }, partial.suites[1]];
  const { text } = rewriteSections(marked(': one two /^kept|also/'), { ...whole, suites });
  const names = text.match(/(?<=^\| )\w[\w ]*?(?= +\|)/gm);
  expect(names).toEqual(['what', 'kept', 'also kept', 'two']);
  expect(text).toMatch(/two .*skipped: no result/);
});

test('the headlines come from any run of their suites, and a row that is lacking says so', () => {
  const { suite, what, peer, label } = HEADLINES[0];
  const against = (name, value) => speedup(what, { value: 4 }, { name, value }, 1);
  const rows = [against('other', 64), against(`${peer}, tuned`, 1)];
  const suites = HEADLINES.map((h) => ({ name: h.suite, rows: h.suite === suite ? rows : [] }));
  const { text } = rewriteSections(marked('-headlines'), { ...partial, suites });
  const lines = text.split('\n').map((line) => line.split(/ *\| */).slice(1, -1));
  expect(lines[4]).toEqual([label, '4.0 ns', peer, '1.0 ns', '4.00x as long']);
  expect(lines[5]).toEqual([HEADLINES[1].label, '', '', '', 'skipped: no result']);
  expect(text).toContain('A CPU; Node 20.0.0; js backend.');
});

describe('a partial run', () => {
  test('says so under each table that it rewrites', () => {
    const { text } = rewriteSections(marked(': one', ': two'), partial);
    expect(text.split(`partial run: ${origin}`)).toHaveLength(3);
  });

  test('leaves the summary, and any table that it cannot fill', () => {
    const parts = marked('-summary', '-headlines', ': broken', ': one other');
    const text = `<!-- bench: one -->\nno end mark\n${parts}`;
    expect(rewriteSections(text, partial)).toEqual({ text, rewritten: 0, charts: new Map() });
  });
});

test("a suite's chart is drawn only if the page shows it and the suite succeeded", () => {
  const { charts } = rewriteSections('![a](two.svg) ![b](broken.svg) ![c](absent.svg)', partial);
  expect([...charts.keys()]).toEqual(['two.svg']);
});
