import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, constants, cpus } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { backend } from 'shmkit';
import { parseCommandLine, USAGE, type Request } from './command-line';
import { markdownTable, provenance, tally, textTable, type Environment } from './harness/report';
import { saveRecord, unmeasured, withResult, type RunRecord } from './harness/run-record';
import { runSuite } from './harness/run-suite';
import { rewriteSections } from './harness/sections';
import { SUITES } from './registry';

const RESULTS = join(__dirname, '..', '..', '.cache', 'bench');

function describeEnvironment({ command, quick }: Request): Environment {
  const cpu = cpus()[0]?.model.trim() ?? 'unknown CPU';
  return {
    machine: `${cpu}, ${availableParallelism()} cores, ${process.platform} ${process.arch}`,
    node: process.versions.node,
    backend: backend.name === 'native' ? `native backend, ${backend.simd}` : 'js backend',
    command,
    quick,
  };
}

function list({ suites, format }: Request): void {
  const width = Math.max(...suites.map((name) => name.length));
  console.log(
    format === 'json'
      ? JSON.stringify(suites.map((name) => ({ name, summary: SUITES[name] })))
      : suites.map((name) => `${name.padEnd(width)}  ${SUITES[name]}`).join('\n'),
  );
}

/** The record that a run starts from. Throws if earlier results do not belong with new ones. */
function startingRecord(request: Request): RunRecord {
  const { saved, suites, whole } = request;
  const environment = describeEnvironment(request);
  if (saved === undefined) {
    const date = new Date().toISOString().slice(0, 10);
    return { environment, date, planned: suites, whole, suites: [], resumed: [] };
  }
  if (saved.resume && !isDeepStrictEqual(saved.record.environment, environment)) {
    throw new Error(
      `--resume needs the machine and the command of the saved run.\n` +
        `  saved: ${provenance(saved.record.environment)}\n  now:   ${provenance(environment)}`,
    );
  }
  return { ...saved.record, whole };
}

type Print = (line: string) => void;

/** Runs the suites that the record lacks, and saves it after each. A smoke run is not kept. */
async function measure(start: RunRecord, request: Request, progress: Print): Promise<RunRecord> {
  const { quick, traces, saved } = request;
  const fresh = join(RESULTS, `${new Date().toISOString().replaceAll(':', '-')}.json`);
  const path = saved?.path ?? (quick ? undefined : fresh);
  if (path) progress(`Results are saved in ${relative(process.env.INIT_CWD ?? '', path)}.`);
  let record = start;
  for (const name of unmeasured(start)) {
    progress(`\n${name}: ${SUITES[name]}`);
    const result = await runSuite(name, { quick, traces });
    record = withResult(record, result);
    if (saved && !result.error) record = { ...record, resumed: [...record.resumed, name] };
    if (path) saveRecord(path, record);
    if (result.error) console.error(`  failed: ${result.error}`);
    else progress(`${textTable(result.rows)}\n  (${result.seconds.toFixed(1)} s)`);
  }
  return record;
}

function update(path: string, record: RunRecord, progress: Print): void {
  const { text, rewritten, charts } = rewriteSections(readFileSync(path, 'utf8'), record);
  writeFileSync(path, text);
  progress(`Sections rewritten in ${path}: ${rewritten}.`);
  for (const [name, svg] of charts) {
    writeFileSync(join(dirname(path), name), svg);
    progress(`Chart drawn: ${name}.`);
  }
}

async function run(request: Request, start: RunRecord): Promise<void> {
  const { format, saved } = request;
  const progress = format === 'text' ? console.log : console.error;
  progress(provenance(start.environment));
  const record = saved?.resume === false ? start : await measure(start, request, progress);

  const rows = record.suites.flatMap((suite) => suite.rows);
  const lacking = unmeasured(record);
  progress(`\nTargets: ${tally(rows)}.`);
  if (lacking.length) {
    progress(`Failed or not reached: ${lacking.join(', ')}. --resume measures only these.`);
    process.exitCode = 1;
  }
  if (format === 'json') console.log(JSON.stringify(record, null, 2));
  if (format === 'markdown') {
    console.log(`${markdownTable(rows)}\n\n${provenance(record.environment)}`);
  }
  for (const path of request.documents) update(path, record, progress);
}

async function main(): Promise<void> {
  let request: Request;
  let record: RunRecord;
  try {
    request = parseCommandLine(process.argv.slice(2));
    record = startingRecord(request);
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${USAGE}`);
    process.exitCode = 2;
    return;
  }
  // The default action of a signal would skip the exit handler that removes a suite's directory.
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }
  if (request.action === 'help') console.log(USAGE);
  else if (request.action === 'list') list(request);
  else await run(request, record);
}

void main();
