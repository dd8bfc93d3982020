import type { FileState } from '../backend/segment';
import { segmentDirectory } from '../sharing/names';
import type { Request } from './command-line';
import { doctor } from './doctor';
import { type Library, PATIENCE, readFigures } from './figures';
import { cell, fields, type Report, roughSize, table } from './report';
import { examine, notFound, segmentFiles, survey } from './survey';
import { top } from './top';

const EXPLANATIONS: Readonly<Record<FileState, string>> = {
  'in-use': 'is in use. Stop the processes that have it open; the last to close it removes it.',
  busy: 'is being created or removed by another process. Try again.',
  leftover: 'is a leftover: all its users were killed. Remove it with shmkit rm.',
  foreign: 'is a file that is not a shmkit segment, so it is left alone.',
};

function refusal(name: string, state: FileState): Error {
  // A leftover is as absent here as it is to `open`.
  const code = state === 'leftover' ? 'ERR_SHMKIT_NOT_FOUND' : 'ERR_REFUSED';
  return Object.assign(new Error(`"${name}" ${EXPLANATIONS[state]}`), { code });
}

function list(directory: string): Report {
  const segments = survey(directory);
  const rows = segments.map(({ name, kind, state, users, reservedBytes, problem = '' }) => [
    ...[name, kind, state, users].map((value) => cell(value)),
    roughSize(reservedBytes),
    problem,
  ]);
  const text =
    rows.length === 0
      ? `No segments in ${directory}.`
      : table([['NAME', 'KIND', 'STATE', 'USERS', 'RESERVED', ''], ...rows]);
  return { data: { directory, segments }, text };
}

function stats(directory: string, name: string, library: Library): Report {
  const entry = examine(directory, name);
  if (entry === undefined) throw notFound(directory, name);
  // Opening a leftover would remove it.
  if (entry.state !== 'in-use') throw refusal(name, entry.state as FileState);
  const { kind, users, options = {} } = entry;
  const figures = readFigures(library, entry).stats;
  return {
    data: { name, kind, users, options, stats: figures },
    text: fields({ name, kind, users, options }, figures),
  };
}

function remove(directory: string, name: string): Report {
  const state = segmentFiles().remove(directory, name, PATIENCE);
  if (state === undefined) throw notFound(directory, name);
  if (state !== 'leftover') throw refusal(name, state);
  return { data: { removed: name }, text: `Removed "${name}".` };
}

/** Carries out one of the commands that inspect. */
export async function* reportsFor(request: Request, library: Library): AsyncGenerator<Report> {
  const directory = segmentDirectory();
  const { command, name } = request;
  if (command === 'top') yield* top(directory, library, request);
  else if (command === 'ls') yield list(directory);
  else if (command === 'stats') yield stats(directory, name, library);
  else if (command === 'rm') yield remove(directory, name);
  else yield doctor(directory);
}
