// Remembers trials, in a file for each pair of binary and runtime. Whatever goes wrong here only
// costs another trial.
import {
  lstatSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { release, tmpdir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import type { Trial } from '../../trial-record';

/** Where verdicts may be kept, best first. The last is for a home that cannot be written. */
function directories(): string[] {
  const { HOME = '', LOCALAPPDATA = '', XDG_CACHE_HOME } = process.env;
  // Windows shows no owner to check, and a service's temporary directory is everyone's.
  if (process.geteuid === undefined)
    return [join(LOCALAPPDATA, 'shmkit-trials')].filter(isAbsolute);
  const caches = XDG_CACHE_HOME || join(HOME, 'Library/Caches');
  const spare = join(tmpdir(), `shmkit-trials-${process.geteuid()}`);
  return [join(caches, 'shmkit-trials'), spare].filter(isAbsolute);
}

/** Another user could otherwise vouch for a binary that crashes, or condemn one that works. */
function isPrivate(directory: string): boolean {
  const stats = lstatSync(directory);
  if (!stats.isDirectory()) return false;
  return !process.geteuid || (stats.uid === process.geteuid() && (stats.mode & 0o077) === 0);
}

/** Two paths that get the same name only displace each other, since the file holds the subject. */
function fileName(binary: string): string {
  let hash = 0;
  for (const byte of Buffer.from(binary + process.execPath)) hash = (hash * 31 + byte) >>> 0;
  return `${hash.toString(16)}.json`;
}

/** What a verdict is about. No write to the binary, nor any replacement, keeps its `ctime`. */
export function subjectOf(binary: string): string {
  const { size, ino, mtimeMs, ctimeMs } = statSync(binary);
  const { arch, execPath, platform, version, versions } = process;
  const system = [platform, arch, release(), execPath, version, versions.bun];
  return JSON.stringify([binary, size, ino, mtimeMs, ctimeMs, ...system]);
}

/** The verdict on that subject, if there is one. */
export function recall(binary: string, subject: string): Trial | undefined {
  for (const directory of directories()) {
    try {
      if (!isPrivate(directory)) continue;
      const text = readFileSync(join(directory, fileName(binary)), 'utf8');
      const kept = JSON.parse(text) as Record<string, unknown>;
      if (kept.subject !== subject) continue;
      if (kept.outcome === 'passed') return { outcome: 'passed' };
      if (kept.outcome === 'failed') return { outcome: 'failed', detail: String(kept.detail) };
    } catch {
      continue;
    }
  }
  return undefined;
}

/** Of several processes that write at once, a reader sees one's whole text. */
function replace(file: string, text: string): void {
  const partial = `${file}.${process.pid}${Math.random().toString(36).slice(1)}`;
  try {
    writeFileSync(partial, text, { flag: 'wx', mode: 0o600 });
    renameSync(partial, file);
  } finally {
    rmSync(partial, { force: true });
  }
}

/** Keeps a verdict in the first directory that takes it, if any does. */
export function remember(binary: string, subject: string, trial: Trial): void {
  for (const directory of directories()) {
    try {
      mkdirSync(directory, { recursive: true, mode: 0o700 });
      if (!isPrivate(directory)) continue;
      replace(join(directory, fileName(binary)), JSON.stringify({ subject, ...trial }));
      return;
    } catch {
      continue;
    }
  }
}
