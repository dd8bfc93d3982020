import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { outOfRange, wrongType } from '../checks/arguments';

const NAME = /^(?!\.)[\w.:@-]{1,200}$/;
const NAME_RULE = '1 to 200 of the characters A-Z a-z 0-9 _ . : @ -, not starting with a dot';

/** Accepts a structure's name, which is then safe to use as a file name. */
export function checkName(value: unknown): string {
  if (typeof value !== 'string') throw wrongType('name', `a string of ${NAME_RULE}`, value);
  if (!NAME.test(value)) throw outOfRange('name', NAME_RULE, value);
  return value;
}

function defaultParent(): string {
  // macOS removes idle files from its other temporary directories, open or not.
  if (process.platform === 'darwin') return '/var/tmp';
  // So does Windows, and its services share one. Every child process is given USERPROFILE.
  const profile = process.platform === 'win32' ? process.env.USERPROFILE : undefined;
  if (profile) return join(profile, 'AppData', 'Local');
  if (process.platform !== 'win32' && existsSync('/dev/shm')) return '/dev/shm';
  return (require('node:os') as typeof import('node:os')).tmpdir();
}

/** The directory of named segments. Absolute, so that a handle survives a `chdir`. */
export function segmentDirectory(): string {
  const chosen = process.env.SHMKIT_DIR;
  if (chosen) return resolve(chosen);
  return join(defaultParent(), `shmkit-${process.geteuid?.() ?? 'user'}`);
}
