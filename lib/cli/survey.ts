// What can be learnt of the segment directory without joining anything in it.

import { lstatSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ShmkitError } from '../backend/errors';
import { active, backend } from '../backend/loader';
import type { FileState, SegmentFiles } from '../backend/segment';
import { type Layout, parseDescriptor } from '../sharing/descriptor';
import { checkName } from '../sharing/names';

const SUFFIX = '.shmkit';

/** One file that has a segment's suffix. */
export interface Entry {
  readonly name: string;
  /** `unknown` if it could not be examined. */
  readonly state: FileState | 'unknown';
  readonly reservedBytes: number;
  readonly kind?: string;
  /** How many threads have it open, over all processes. */
  readonly users?: number;
  readonly options?: Layout;
  readonly problem?: string;
}

/** The backend's way to the files, or an error that says why it has none. */
export function segmentFiles(): SegmentFiles {
  if (active.files !== undefined) return active.files;
  throw new ShmkitError(
    'ERR_SHMKIT_UNSHARED',
    `the js backend cannot see into other processes (${String(backend.reason)}). Run shmkit doctor.`,
  );
}

/** The error for a name that has no file. */
export function notFound(directory: string, name: string): ShmkitError {
  return new ShmkitError(
    'ERR_SHMKIT_NOT_FOUND',
    `nothing is named "${name}" in ${directory}. Run as the service's user, with its SHMKIT_DIR.`,
  );
}

function sizeOf(directory: string, file: string): number {
  return lstatSync(join(directory, file), { throwIfNoEntry: false })?.size ?? 0;
}

/** native/os/windows/file_name.cc says how Windows spells a name. */
function nameOf(file: string): string {
  const stem = file.slice(0, -SUFFIX.length);
  return process.platform === 'win32' ? stem.replace(/^\w+#/, '').replaceAll('+', ':') : stem;
}

/** The file of that name, if there is one. Throws if it cannot be examined. */
export function examine(directory: string, name: string): Entry | undefined {
  const report = segmentFiles().probe(directory, checkName(name));
  if (report === undefined) return undefined;
  const descriptor = parseDescriptor(report.descriptor);
  const isUnreadable = report.state === 'in-use' && descriptor === undefined;
  return {
    name,
    kind: descriptor?.kind,
    state: report.state,
    users: report.participants,
    reservedBytes: report.reservedBytes,
    options: descriptor && { ...descriptor.layout, ...descriptor.defaults },
    problem: isUnreadable ? 'its header is damaged, or from another release of shmkit' : undefined,
  };
}

function fileNames(directory: string): string[] {
  try {
    return readdirSync(directory).sort();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
    throw error;
  }
}

/** Every file with a segment's suffix, by name. One bad file does not hide the rest. */
export function survey(directory: string): Entry[] {
  return fileNames(directory)
    .filter((file) => file.endsWith(SUFFIX))
    .flatMap((file): Entry | [] => {
      const name = nameOf(file);
      try {
        return examine(directory, name) ?? [];
      } catch (error) {
        const problem = (error as Error).message;
        return { name, state: 'unknown', reservedBytes: sizeOf(directory, file), problem };
      }
    });
}
