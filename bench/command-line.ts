import { readFileSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { readTrace } from '../examples/cluster-cache/trace';
import { loadRecord, type RunRecord } from './harness/run-record';
import { isMarked, markedSuites } from './harness/sections';
import { SUITES } from './registry';

const MANUAL = ['README.md', 'docs/benchmarks.md'].map((page) => join(__dirname, '..', '..', page));

/** The text of `--help`. */
export const USAGE = `Usage: npm run bench -- [FILTER...] [options]

Runs the suites whose name contains a FILTER, or all of them.

  --manual        run only the suites that the README and docs/benchmarks.md show
  --list          name the suites and run nothing
  --quick         a smoke run, whose figures mean nothing
  --trace FILE    a trace of one key a line for the hit ratio (repeatable)
  --json          print the results as JSON
  --markdown      print the results as a Markdown table
  --update FILE   rewrite the marked sections of a Markdown file (repeatable)
  --from FILE     take the results that a run saved, and measure nothing
  --resume FILE   repeat a run's command, and measure only what its saved results lack
  --help          print this`;

/** What the command line asks for. */
export interface Request {
  readonly action: 'run' | 'list' | 'help';
  readonly suites: readonly string[];
  /** Whether `suites` includes all that the manual shows. */
  readonly whole: boolean;
  readonly format: 'text' | 'json' | 'markdown';
  readonly quick: boolean;
  readonly traces: readonly string[];
  readonly documents: readonly string[];
  /** The command that repeats the measurement, without the paths of this machine. */
  readonly command: string;
  /** Earlier results to go on from. Only with `resume` is anything more measured. */
  readonly saved?: { readonly path: string; readonly record: RunRecord; readonly resume: boolean };
}

/** The suites that the manual has figures from, in running order. */
function manualSuites(): string[] {
  const shown = MANUAL.flatMap((page) => markedSuites(readFileSync(page, 'utf8')).flat());
  return Object.keys(SUITES).filter((name) => shown.includes(name));
}

function select(filters: readonly string[]): string[] {
  const names = Object.keys(SUITES);
  const idle = filters.find((filter) => !names.some((name) => name.includes(filter)));
  if (idle !== undefined) {
    throw new Error(`no suite matches "${idle}"; the suites are ${names.join(', ')}`);
  }
  return names.filter((name) => !filters.length || filters.some((f) => name.includes(f)));
}

function existingFile(option: string, path: string): string {
  // npm runs a script in the package's root, and notes where the command was typed.
  const absolute = resolve(process.env.INIT_CWD ?? '', path);
  if (!statSync(absolute, { throwIfNoEntry: false })?.isFile()) {
    throw new Error(`${option} ${path}: no such file`);
  }
  return absolute;
}

function usableTrace(path: string): string {
  const absolute = existingFile('--trace', path);
  readTrace(absolute);
  return absolute;
}

function documentFor(suites: readonly string[], whole: boolean, path: string): string {
  const absolute = existingFile('--update', path);
  const text = readFileSync(absolute, 'utf8');
  const fills = (names: string[]) => names.every((name) => suites.includes(name));
  if (!(whole ? isMarked(text) : markedSuites(text).some(fills))) {
    throw new Error(`--update ${path}: it has no marked section that these suites would fill`);
  }
  return absolute;
}

function savedRun(from?: string, resume?: string): Request['saved'] {
  const given = from ?? resume;
  if (given === undefined) return undefined;
  if (from !== undefined && resume !== undefined) {
    throw new Error('choose one of --from and --resume');
  }
  const path = existingFile(from === undefined ? '--resume' : '--from', given);
  return { path, record: loadRecord(path), resume: from === undefined };
}

/** Reads the arguments, and throws before anything is measured if they cannot be carried out. */
export function parseCommandLine(args: string[]): Request {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      manual: { type: 'boolean' },
      list: { type: 'boolean' },
      quick: { type: 'boolean' },
      trace: { type: 'string', multiple: true },
      json: { type: 'boolean' },
      markdown: { type: 'boolean' },
      update: { type: 'string', multiple: true },
      from: { type: 'string' },
      resume: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  const { trace = [], update = [] } = values;
  const saved = savedRun(values.from, values.resume);
  const quick = values.quick ?? saved?.record.environment.quick ?? false;
  if (values.json && values.markdown) throw new Error('choose one of --json and --markdown');
  if (values.manual && positionals.length) throw new Error('choose one of --manual and a filter');
  if (quick && update.length) throw new Error('--update needs real figures; leave out --quick');

  const manual = manualSuites();
  const suites = saved?.record.planned ?? (values.manual ? manual : select(positionals));
  // By today's pages: results from before a table was added are no longer the whole.
  const whole = manual.every((name) => suites.includes(name));
  const words = [...positionals, ...trace.map((path) => `--trace ${basename(path)}`)];
  if (values.manual) words.unshift('--manual');
  if (values.quick) words.push('--quick');
  if (saved?.resume === false && words.length) {
    throw new Error('--from measures nothing, so it takes no filter, --manual, --trace or --quick');
  }
  return {
    action: values.help ? 'help' : values.list ? 'list' : 'run',
    suites,
    whole,
    format: values.json ? 'json' : values.markdown ? 'markdown' : 'text',
    quick,
    traces: trace.map(usableTrace),
    documents: update.map((path) => documentFor(suites, whole, path)),
    command: words.length ? `npm run bench -- ${words.join(' ')}` : 'npm run bench',
    saved,
  };
}
