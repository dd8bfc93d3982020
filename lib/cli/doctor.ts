import { accessSync, constants, existsSync, statfsSync } from 'node:fs';
import { dirname } from 'node:path';
import { active, backend } from '../backend/loader';
import { trialRecord } from '../backend/trial-record';
import { fields, type Report, roughSize } from './report';
import { survey } from './survey';

const TMPFS_MAGIC = 0x01021994;
const DOCKER_DEFAULT_BYTES = 64 * 2 ** 20;

/** The directory, or the ancestor in which it would be created. */
function nearestExisting(path: string): string {
  return existsSync(path) || dirname(path) === path ? path : nearestExisting(dirname(path));
}

function examineDirectory(directory: string, warnings: string[]): object {
  // Any name will do: the directory is checked as a constructor would check it.
  active.files?.probe(directory, 'shmkit-doctor');
  const place = nearestExisting(directory);
  accessSync(place, constants.W_OK | constants.X_OK);
  const { type, bsize, blocks, bavail } = statfsSync(place);
  // A tmpfs without a limit reports no blocks at all.
  const space =
    blocks === 0 ? undefined : { totalBytes: blocks * bsize, freeBytes: bavail * bsize };
  if (process.platform === 'linux' && type !== TMPFS_MAGIC) {
    warnings.push('the directory is not on a tmpfs, so the kernel may write its contents to disk.');
  }
  if (space !== undefined && space.freeBytes <= DOCKER_DEFAULT_BYTES) {
    warnings.push(
      `only ${roughSize(space.freeBytes)} is free. For more, use docker run --shm-size or SHMKIT_DIR.`,
    );
  }
  const entries = survey(directory);
  const count = (state: string) => entries.filter((entry) => entry.state === state).length;
  const [inUse, leftovers] = [count('in-use'), count('leftover')];
  if (inUse + leftovers + count('busy') < entries.length && active.files !== undefined) {
    warnings.push('some files there cannot be used as segments. See shmkit ls.');
  }
  return { ...space, ...(active.files && { inUse, leftovers }) };
}

/** Whether processes can share structures here. A problem means no; a warning does not. */
export function doctor(directory: string): Report {
  const problems: string[] = [];
  const warnings: string[] = [];
  if (backend.name === 'js') {
    problems.push('the native addon is not in use, so a name reaches only its own process.');
  }
  const trial = trialRecord.result;
  if (trial?.outcome === 'unfinished' && backend.name === 'native') {
    warnings.push(`the addon loads, but its trial did not finish (${trial.detail}).`);
  }
  const facts = {
    node: process.version,
    platform: `${process.platform} ${process.arch}`,
    backend: backend.name,
    reason: backend.reason,
    trial: trial?.outcome,
    simd: backend.simd,
    directory,
  };
  try {
    Object.assign(facts, examineDirectory(directory, warnings));
  } catch (error) {
    problems.push((error as Error).message);
  }
  const notes = [
    ...problems.map((problem) => ({ problem })),
    ...warnings.map((warning) => ({ warning })),
  ];
  return {
    data: { ...facts, problems, warnings },
    text: fields(facts, ...notes),
    failed: problems.length > 0,
  };
}
