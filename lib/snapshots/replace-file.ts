import { randomBytes } from 'node:crypto';
import type { Stats } from 'node:fs';
import { type FileHandle, open, readlink, rename, rm, stat } from 'node:fs/promises';
import { dirname, isAbsolute, sep } from 'node:path';
import { outOfRange } from '../checks/arguments';
import { delay } from '../sync/timers';

/** What a system answers if it cannot open or sync a directory. */
const NO_DIRECTORY_SYNC = ['EISDIR', 'EPERM', 'EACCES', 'EINVAL', 'ENOTSUP'];

/** What Windows answers to a rename while a load, or a virus scanner, has either file open. */
const FILE_IN_USE = ['EPERM', 'EACCES', 'EBUSY'];
const RENAME_ATTEMPTS = 100;
const RENAME_PAUSE_MS = 50;

/** As many as Linux follows. */
const MAX_LINKS = 40;

function hasCode(error: unknown, codes: string[]): boolean {
  return codes.includes(String((error as NodeJS.ErrnoException).code));
}

/** Runs `use`, and then closes the file. */
export async function closing<T>(
  file: FileHandle,
  use: (file: FileHandle) => Promise<T>,
): Promise<T> {
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}

/** Makes a rename in that directory outlast a power cut. */
async function syncDirectory(path: string): Promise<void> {
  const sync = async () => closing(await open(path, 'r'), (directory) => directory.sync());
  await unless(NO_DIRECTORY_SYNC, sync());
}

async function renameWhenFree(from: string, to: string): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      await rename(from, to);
      return;
    } catch (error) {
      const mayPass = process.platform === 'win32' && hasCode(error, FILE_IN_USE);
      if (!mayPass || attempt === RENAME_ATTEMPTS) throw error;
    }
    await delay(RENAME_PAUSE_MS);
  }
}

/** The result, or `undefined` if the call fails with one of `codes`. */
async function unless<T>(codes: string[], call: Promise<T>): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if (hasCode(error, codes)) return undefined;
    throw error;
  }
}

/** Where a chain of symbolic links ends. Unlike `realpath`, it needs no file to be there. */
async function followLinks(start: string): Promise<string> {
  let path = start;
  for (let links = 0; links <= MAX_LINKS; links++) {
    const target = await unless(['EINVAL', 'ENOENT', 'UNKNOWN'], readlink(path));
    if (target === undefined) return path;
    // `join` would cancel a `..` against a directory that may itself be a link.
    path = isAbsolute(target) ? target : dirname(path) + sep + target;
  }
  throw outOfRange('path', `at most ${MAX_LINKS} symbolic links from a file`, start);
}

/** Hands on access that somebody has limited. A file that is open to all has a umask's default. */
async function inheritAccess(file: FileHandle, { mode, uid, gid }: Stats): Promise<void> {
  if ((mode & 0o007) !== 0) return;
  // In this order: if the group cannot be kept, its rights must not go to another.
  const handOn = async () => {
    await file.chown(uid, gid);
    await file.chmod(mode & 0o770);
  };
  await unless(['EPERM', 'EINVAL', 'ENOTSUP', 'ENOSYS'], handOn());
}

/** Puts what `fill` writes where `given` leads. That always holds the old file or the new, whole. */
export async function replaceFile<T>(
  given: string,
  fill: (file: FileHandle) => Promise<T>,
): Promise<T> {
  // First, so that the system refuses a loop, or a link that this user may not follow.
  const old = await unless(['ENOENT'], stat(given));
  if (old && !old.isFile() && !old.isDirectory()) {
    throw outOfRange('path', 'that of a file, not of a device, pipe or socket', given);
  }
  const path = await followLinks(given);
  const temporary = `${path}.${randomBytes(6).toString('hex')}.tmp`;
  const file = await open(temporary, 'wx', 0o600);
  try {
    const result = await closing(file, async () => {
      const filled = await fill(file);
      if (old?.isFile()) await inheritAccess(file, old);
      await file.sync();
      return filled;
    });
    await renameWhenFree(temporary, path);
    await syncDirectory(dirname(path));
    return result;
  } catch (error) {
    // The first failure is the one to report.
    await rm(temporary, { force: true }).catch(() => undefined);
    throw error;
  }
}
