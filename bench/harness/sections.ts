// The marked parts of a Markdown page, each from its opening comment to `<!-- /bench -->`:
//
//   <!-- bench: SUITE... -->     one table of those suites' rows
//   <!-- bench-summary -->       the run's machine and command, and every missed target
//   <!-- bench-chart: PATH -->   the headline chart, which is drawn to PATH
//
// The last two speak for the whole benchmark, so only a run of every suite writes them.
import { HEADLINES } from '../headlines';
import { speedupChart } from './chart';
import { headlineChart } from './headline-chart';
import { markdownTable, provenance, tally } from './report';
import type { Row } from './row';
import { unmeasured, type RunRecord } from './run-record';

const SECTION =
  /(<!-- bench(|-summary|-chart)(?:: ([\w ./-]+))? -->)(?:(?!<!-- bench)[^])*?<!-- \/bench -->/g;

/** The suites that each marked table of a document names. */
export function markedSuites(document: string): string[][] {
  const tables = Array.from(document.matchAll(SECTION)).filter((match) => match[2] === '');
  return tables.map(([, , , names = '']) => names.split(' '));
}

/** Whether a document has any marked part. */
export function isMarked(document: string): boolean {
  return document.search(SECTION) >= 0;
}

function table(names: readonly string[], record: RunRecord): string | undefined {
  const results = names.map((name) => record.suites.find((s) => s.name === name && !s.error));
  const rows = results.flatMap(
    (result, i): readonly Row[] => result?.rows ?? [{ what: names[i], skipped: 'no result' }],
  );
  if (record.whole) return markdownTable(rows);
  if (results.includes(undefined)) return undefined;
  return `${markdownTable(rows)}\n\nFrom a separate, partial run: ${provenance(record.environment)}`;
}

const rowsOf = ({ suites }: RunRecord) => suites.flatMap(({ rows }) => rows);

/** The count of targets, and whatever keeps the run from being one complete pass. */
function verdict(record: RunRecord): string {
  const note = (words: string, names: readonly string[]) =>
    names.length === 0 ? '' : ` ${words}: ${names.join(', ')}.`;
  return (
    `Targets in the whole benchmark: ${tally(rowsOf(record))}.` +
    note('Failed or not reached, and so not counted', unmeasured(record)) +
    note('Measured after the run was resumed', record.resumed)
  );
}

function summary(record: RunRecord): string {
  const missed = rowsOf(record).filter((row) => 'met' in row && row.met === false);
  return [
    `The run of ${record.date}: ${provenance(record.environment)}`,
    verdict(record),
    ...(missed.length === 0 ? [] : [markdownTable(missed)]),
  ].join('\n\n');
}

function headline(path: string, record: RunRecord): string {
  const { machine, node, backend } = record.environment;
  return (
    `![The speed of shmkit against its peers, with each target](${path})\n\n` +
    `${machine}; Node ${node}; ${backend}. ${verdict(record)}`
  );
}

/**
 * Refills the marked parts of a document, and draws its charts, by path from the document.
 *
 * A whole run leaves no older table standing. A partial one rewrites only the tables whose suites
 * all succeeded, and says under each that it is from another run. An image named `SUITE.svg` is
 * drawn from that suite's rows.
 */
export function rewriteSections(
  document: string,
  record: RunRecord,
): { text: string; rewritten: number; charts: Map<string, string> } {
  const charts = new Map<string, string>();
  const content = (kind: string, argument: string) => {
    if (kind === '') return table(argument.split(' '), record);
    if (!record.whole) return undefined;
    if (kind === '-summary') return summary(record);
    charts.set(argument, headlineChart(HEADLINES, record));
    return headline(argument, record);
  };
  let rewritten = 0;
  const text = document.replace(SECTION, (old, opening: string, kind: string, argument = '') => {
    const body = content(kind, argument as string);
    if (body === undefined) return old;
    rewritten++;
    return `${opening}\n\n${body}\n\n<!-- /bench -->`;
  });
  for (const { name, rows, error } of record.suites) {
    if (error || !text.includes(`](${name}.svg)`)) continue;
    charts.set(`${name}.svg`, speedupChart(rows, record.environment));
  }
  return { text, rewritten, charts };
}
