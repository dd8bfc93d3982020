// The marked parts of a Markdown page, each from its opening comment to `<!-- /bench -->`:
//
//   <!-- bench: SUITE... -->        one table of those suites' rows
//   <!-- bench: SUITE... /RE/ -->   the same, of the rows whose name matches
//   <!-- bench-headlines -->        the README's table, of rows from several suites
//   <!-- bench-summary -->          the machine and command of the last run of all the manual's suites
import { HEADLINES, type Headline } from '../headlines';
import { speedupChart } from './chart';
import { figuresTable, provenance } from './report';
import type { Row } from './row';
import { unmeasured, type RunRecord } from './run-record';

const SECTION =
  /(<!-- bench(|-summary|-headlines)(?:: ([\w -]+?)(?: \/(.+?)\/)?)? -->)(?:(?!<!-- bench)[^])*?<!-- \/bench -->/g;
const HEADLINE_SUITES = [...new Set(HEADLINES.map(({ suite }) => suite))];

/** The suites that each marked table of a document needs. */
export function markedSuites(document: string): string[][] {
  const tables = Array.from(document.matchAll(SECTION)).filter((match) => match[2] !== '-summary');
  return tables.map(([, , kind, names = '']) => (kind ? HEADLINE_SUITES : names.split(' ')));
}

/** Whether a document has any marked part. */
export function isMarked(document: string): boolean {
  return document.search(SECTION) >= 0;
}

function rowsOf(name: string, { suites }: RunRecord): readonly Row[] | undefined {
  return suites.find((suite) => suite.name === name && !suite.error)?.rows;
}

function canFill(names: readonly string[], record: RunRecord): boolean {
  return record.whole || names.every((name) => rowsOf(name, record));
}

function table(names: readonly string[], shown: RegExp, record: RunRecord): string | undefined {
  if (!canFill(names, record)) return undefined;
  const figures = figuresTable(
    names.flatMap((name) => {
      const rows = rowsOf(name, record)?.filter((row) => 'skipped' in row || shown.test(row.what));
      return rows?.length ? rows : [{ what: name, skipped: 'no result' }];
    }),
  );
  if (record.whole) return figures;
  return `${figures}\n\nFrom a separate, partial run: ${provenance(record.environment)}`;
}

function summary(record: RunRecord): string | undefined {
  if (!record.whole) return undefined;
  const minutes = record.suites.reduce((sum, { seconds }) => sum + seconds, 0) / 60;
  const note = (words: string, names: readonly string[]) =>
    names.length === 0 ? '' : ` ${words}: ${names.join(', ')}.`;
  return (
    `The run of ${record.date}: ${provenance(record.environment)} ` +
    `It took ${Math.ceil(minutes)} minutes.` +
    note('Failed or not reached', unmeasured(record)) +
    note('Measured after the run was resumed', record.resumed)
  );
}

function headlineRow({ suite, what, peer, label }: Headline, record: RunRecord): Row {
  for (const row of rowsOf(suite, record) ?? []) {
    if (row.what === what && 'peer' in row && row.peer?.name.startsWith(peer)) {
      return { ...row, what: label, peer: { ...row.peer, name: peer } };
    }
  }
  return { what: label, skipped: 'no result' };
}

function headlines(record: RunRecord): string | undefined {
  if (!canFill(HEADLINE_SUITES, record)) return undefined;
  const { machine, node, backend } = record.environment;
  const rows = HEADLINES.map((headline) => headlineRow(headline, record));
  return `${figuresTable(rows)}\n\n${machine}; Node ${node}; ${backend}.`;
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
  const content = (kind: string, names = '', pattern = '') => {
    if (kind === '') return table(names.split(' '), new RegExp(pattern), record);
    return kind === '-summary' ? summary(record) : headlines(record);
  };
  let rewritten = 0;
  const text = document.replace(
    SECTION,
    (old, opening: string, kind: string, names?: string, pattern?: string) => {
      const body = content(kind, names, pattern);
      if (body === undefined) return old;
      rewritten++;
      return `${opening}\n\n${body}\n\n<!-- /bench -->`;
    },
  );
  for (const { name, rows, error } of record.suites) {
    if (error || !text.includes(`](${name}.svg)`)) continue;
    charts.set(`${name}.svg`, speedupChart(rows, record.environment));
  }
  return { text, rewritten, charts };
}
