'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseCommandLine } = require('../../out/bench/command-line');
const { markedSuites } = require('../../out/bench/harness/sections');
const { SUITES } = require('../../out/bench/registry');

const root = path.join(__dirname, '..', '..');
const page = path.join(root, 'docs', 'benchmarks.md');
const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'shmkit-bench-test-'));
afterAll(() => fs.rmSync(directory, { recursive: true }));

function file(name, text) {
  fs.writeFileSync(path.join(directory, name), text);
  return path.join(directory, name);
}

const environment = { machine: 'A CPU', node: '20.0.0', backend: 'b', command: 'go', quick: false };

function saved(name, fields) {
  const record = { environment, date: '2000-01-01', planned: [], suites: [], resumed: [] };
  return file(name, JSON.stringify({ ...record, ...fields }));
}

function bench(args, env = {}) {
  return spawnSync(process.execPath, [path.join(root, 'out', 'bench', 'main.js'), ...args], {
    encoding: 'utf8',
    env: { ...process.env, SHMKIT_DIR: path.join(directory, 'work'), ...env },
  });
}

test('every suite file is registered', () => {
  const names = Object.keys(SUITES).sort();
  const files = fs.readdirSync(path.join(root, 'bench', 'suites'));
  expect(files.map((name) => path.basename(name, '.ts')).sort()).toEqual(names);
});

test('--manual runs just the suites that the page shows, which make a whole run', () => {
  const { suites, whole, command } = parseCommandLine(['--manual']);
  const shown = markedSuites(fs.readFileSync(page, 'utf8')).flat();
  expect([...suites].sort()).toEqual(shown.sort());
  expect([whole, command]).toEqual([true, 'npm run bench -- --manual']);
  expect(parseCommandLine(['values']).whole).toBe(false);
});

test("the values suites alone rewrite the README's table, and no row of it lacks a result", () => {
  const readme = path.join(root, 'README.md');
  expect(parseCommandLine(['values', '--update', readme]).documents).toEqual([readme]);
  expect(fs.readFileSync(readme, 'utf8')).not.toContain('skipped:');
});

test('filters choose suites, and the quoted command has no local path', () => {
  expect(parseCommandLine([]).suites).toEqual(Object.keys(SUITES));
  const traces = [file('a.keys', 'x\n'), file('b.keys', 'y\n')];
  const args = ['load-time', 'hit-ratio', '--trace', traces[0], '--trace', traces[1]];
  expect(parseCommandLine([...args, '--update', page])).toMatchObject({
    suites: ['cache-hit-ratio', 'load-time'],
    traces,
    documents: [page],
    command: 'npm run bench -- load-time hit-ratio --trace a.keys --trace b.keys',
  });
});

test.each([
  ['an unknown option', ['--fast'], '--fast'],
  ['two formats', ['--json', '--markdown'], 'choose one'],
  ['a filter beside --manual', ['--manual', 'sort'], 'choose one'],
  ['a missing trace', ['--trace', path.join(directory, 'none')], 'no such file'],
  ['an empty trace', ['--trace', file('empty.keys', '\n')], 'is empty'],
  ['smoke figures for the docs', ['--quick', '--update', page], 'real figures'],
  ['a page with no marks', ['--update', file('plain.md', '# Title\n')], 'no marked section'],
  [
    'a partial run without the suites of the headlines',
    ['sort', '--update', file('top.md', '<!-- bench-headlines --><!-- /bench -->')],
    'no marked section',
  ],
  ['a file that is not results', ['--from', file('null.json', 'null')], 'does not hold'],
  ['a filter on saved results', ['sort', '--from', saved('a.json')], 'measures nothing'],
  [
    'saved smoke figures for the docs',
    ['--from', saved('b.json', { environment: { ...environment, quick: true } }), '--update', page],
    'real figures',
  ],
])('%s is refused before anything runs', (_, args, message) => {
  expect(() => parseCommandLine(args)).toThrow(message);
});

test('a filter that matches nothing exits with 2 and names the suites', () => {
  const { status, stderr } = bench(['nonesuch']);
  expect(stderr).toMatch(/no suite matches "nonesuch".*cache-get-lmdb/);
  expect(status).toBe(2);
});

test('--list names the suites that match', () => {
  expect(bench(['--list', 'load-time']).stdout).toBe(`load-time  ${SUITES['load-time']}\n`);
});

test('--from writes a page without measuring, and shows what the run lacks', () => {
  const rows = [{ what: 'saved row', unit: 'bytes', ours: { value: 7 }, kind: 'amount' }];
  const results = saved('cut.json', {
    planned: Object.keys(SUITES),
    suites: [{ name: 'sort', rows }],
  });
  const marks = ['-summary', ': sort'].map((m) => `<!-- bench${m} --><!-- /bench -->`);
  const target = file('page.md', marks.join('\n'));
  expect(bench(['--from', results, '--update', target]).status).toBe(1);
  expect(fs.readFileSync(target, 'utf8')).toMatch(/A CPU.*not reached: values-http[^]*saved row/);
});

test('--resume measures only what is lacking, and only under the same command', () => {
  const args = ['get-redis', 'tiered-hit', '--quick'];
  const noRedis = { PATH: directory };
  const record = JSON.parse(bench([...args, '--json'], noRedis).stdout);
  const kept = { ...record.suites[1], seconds: 1234 };
  const failed = { ...record.suites[0], rows: [], error: 'it crashed' };
  const results = saved('failed.json', { ...record, suites: [failed, kept] });

  const other = bench(['get-redis', '--quick', '--resume', results], noRedis);
  expect([other.status, other.stderr]).toEqual([2, expect.stringContaining('the saved run')]);
  expect(bench([...args, '--resume', results], noRedis).status).toBe(0);
  expect(JSON.parse(fs.readFileSync(results, 'utf8'))).toMatchObject({
    suites: [{ name: 'cache-get-redis', rows: record.suites[0].rows }, kept],
    resumed: ['cache-get-redis'],
  });
});

test('--json reports a trace, skips an absent Redis, and leaves no file', () => {
  const args = ['hit-ratio', 'get-redis', '--quick', '--json'];
  const trace = file('tiny.keys', 'a\nb\na\na\n');
  const { status, stdout } = bench([...args, '--trace', trace], { PATH: directory });
  const { environment, suites } = JSON.parse(stdout);
  expect(environment).toMatchObject({ node: process.versions.node, quick: true });
  expect(suites[0].rows).toEqual([{ what: expect.any(String), skipped: expect.any(String) }]);
  expect(suites[1].rows[0]).toMatchObject({
    what: 'hit ratio, tiny.keys, 500 entries',
    ours: { value: 50 },
    peer: { value: 50 },
    met: true,
  });
  expect(suites[1].rows.at(-1)).toMatchObject({ target: { atLeast: 1.5 }, met: false });
  expect(status).toBe(0);
  expect(fs.readdirSync(path.join(directory, 'work'))).toEqual([]);
});
