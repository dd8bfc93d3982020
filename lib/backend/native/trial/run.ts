import type { SpawnSyncReturns } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import type { Trial } from '../../trial-record';
import { PROGRAM } from './program';

const TIMEOUT_MS = 15_000;

/** What a process does to itself. Any other signal came from outside. */
const CRASH_SIGNALS = /^SIG(SEGV|BUS|ILL|ABRT|TRAP|FPE|SYS)$/;
/** On Windows: `abort()` in C and in Node, and the statuses of faults but for Ctrl-C's. */
const isCrashStatus = (status: number) =>
  status === 3 || status === 134 || (status >>> 0 >= 0x80000000 && status >>> 0 !== 0xc000013a);

function isSingleExecutable(): boolean {
  try {
    return (createRequire(process.execPath)('node:sea') as { isSea(): boolean }).isSea();
  } catch {
    // Before Node 20.12, only the name tells.
    return false;
  }
}

/** Whether `process.execPath` runs the script that it is given, and not the application again. */
function runsScripts(): boolean {
  return (
    /^(node(js)?[\d.-]*|bun)(\.exe)?$/i.test(basename(process.execPath)) &&
    !('electron' in process.versions || 'nw' in process.versions || 'pkg' in process) &&
    !isSingleExecutable()
  );
}

/** Without what would preload the application's code, open a debugger or join its cluster. */
function plainEnvironment(): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(([name]) => !/^(NODE|BUN)_/i.test(name));
  // Node hands on the first unless it is set. The second makes any Bun executable a plain Bun.
  return { ...Object.fromEntries(kept), NODE_V8_COVERAGE: '', BUN_BE_BUN: '1' };
}

function spawnProgram(binary: string): SpawnSyncReturns<string> {
  // Slow to load, and not needed once a result is remembered.
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
  const directory = resolve(mkdtempSync(join(tmpdir(), 'shmkit-trial-')));
  try {
    const program = join(directory, 'trial.cjs');
    writeFileSync(program, PROGRAM);
    return spawnSync(process.execPath, [program, binary, join(directory, 'segments')], {
      cwd: directory,
      env: plainEnvironment(),
      stdio: ['ignore', 'pipe', 'ignore'],
      encoding: 'utf8',
      timeout: TIMEOUT_MS,
      killSignal: 'SIGKILL',
      windowsHide: true,
    });
  } finally {
    try {
      rmSync(directory, { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // On Windows a virus scanner may hold a file. That must not cost the result.
    }
  }
}

function judge({ error, signal, status, stdout }: SpawnSyncReturns<string>): Trial {
  const lines = (stdout as string | null)?.split('\n') ?? [];
  const said = (word: string) =>
    lines.findLast((line) => line.startsWith(`${word} `))?.slice(word.length + 1);
  const [step, wrong, thrown] = [said('step'), said('wrong'), said('error')];
  const during = `while ${step ?? 'starting'}`;
  if (error) return { outcome: 'unfinished', detail: `${error.message} ${during}` };
  if (status === 0 && lines.includes('passed')) return { outcome: 'passed' };
  if (wrong !== undefined) return { outcome: 'failed', detail: wrong };
  // A full disk or a lack of descriptors throws too, and may be over by the next start.
  if (thrown !== undefined) return { outcome: 'unfinished', detail: `${during}: ${thrown}` };
  const crashed = signal === null ? isCrashStatus(status ?? 0) : CRASH_SIGNALS.test(signal);
  return {
    outcome: crashed && step !== undefined ? 'failed' : 'unfinished',
    detail: `${signal ?? `exit code ${status}`} ${during}`,
  };
}

/** Tries the binary in a child process, and blocks until that ends. It never throws. */
export function runTrial(binary: string): Trial {
  if (!runsScripts()) {
    return { outcome: 'unfinished', detail: `${process.execPath} is not a plain Node` };
  }
  try {
    return judge(spawnProgram(binary));
  } catch (error) {
    return { outcome: 'unfinished', detail: (error as Error).message };
  }
}
