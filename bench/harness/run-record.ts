import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Environment } from './report';
import type { SuiteResult } from './suite';

/** All that a run has measured so far, and so all that the pages are made from. */
export interface RunRecord {
  readonly environment: Environment;
  /** The day on which it began, as YYYY-MM-DD. */
  readonly date: string;
  /** The suites that it was asked for, in order. */
  readonly planned: readonly string[];
  /** Whether that included every suite that the manual shows. */
  readonly whole: boolean;
  readonly suites: readonly SuiteResult[];
  /** The suites that were measured by a later `--resume`. */
  readonly resumed: readonly string[];
}

/** The planned suites that failed, or that the run never reached. */
export function unmeasured({ planned, suites }: RunRecord): string[] {
  return planned.filter((name) => !suites.some((suite) => suite.name === name && !suite.error));
}

/** The record with one more result, which replaces any earlier one of that suite. */
export function withResult(record: RunRecord, result: SuiteResult): RunRecord {
  const place = ({ name }: SuiteResult) => record.planned.indexOf(name);
  const others = record.suites.filter(({ name }) => name !== result.name);
  return { ...record, suites: [...others, result].sort((a, b) => place(a) - place(b)) };
}

/** Replaces the file in one step, so that an interruption leaves the previous state. */
export function saveRecord(path: string, record: RunRecord): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.new`, `${JSON.stringify(record, null, 2)}\n`);
  renameSync(`${path}.new`, path);
}

/** Reads what {@link saveRecord} wrote. */
export function loadRecord(path: string): RunRecord {
  const text = readFileSync(path, 'utf8');
  try {
    const record = JSON.parse(text) as RunRecord;
    const lists = [record.planned, record.suites, record.resumed];
    if (typeof record.environment.command === 'string' && lists.every(Array.isArray)) return record;
  } catch {
    // Reported below, as any other wrong content is.
  }
  throw new Error(`${path} does not hold the results of a benchmark run`);
}
