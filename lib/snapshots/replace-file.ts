import { randomBytes } from 'node:crypto';
import { type FileHandle, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** What a system answers if it cannot open or sync a directory. */
const NO_DIRECTORY_SYNC = ['EISDIR', 'EPERM', 'EACCES', 'EINVAL', 'ENOTSUP'];

/** What Windows answers to a rename while a load, or a virus scanner, has either file open. */
const FILE_IN_USE = ['EPERM', 'EACCES', 'EBUSY'];
const RENAME_ATTEMPTS = 100;
const RENAME_PAUSE_MS = 50;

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
  try {
    await closing(await open(path, 'r'), (directory) => directory.sync());
  } catch (error) {
    if (!hasCode(error, NO_DIRECTORY_SYNC)) throw error;
  }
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
    await sleep(RENAME_PAUSE_MS);
  }
}

/** Puts what `fill` writes at `path`. Whatever happens, that holds the old file or the new, whole. */
export async function replaceFile<T>(
  path: string,
  fill: (file: FileHandle) => Promise<T>,
): Promise<T> {
  const temporary = `${path}.${randomBytes(6).toString('hex')}.tmp`;
  const file = await open(temporary, 'wx', 0o600);
  try {
    const result = await closing(file, async () => {
      const filled = await fill(file);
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
