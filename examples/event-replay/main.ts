// Two threads replay an append-only event file into a map of page views, a leaderboard and a count
// of unique visitors. They take alternate lines: every update is atomic, and their order is free.
//
//   node out/examples/event-replay/main.js [FILE]
//
// Without a file it writes a seeded one. A file is UTF-8, with one event a line, as events.ts
// shows; `points` may be left out. A last line that was cut short is skipped with a warning. Any
// other bad line stops the replay, and the message gives its number.
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { type Handle, HyperLogLog, SharedMap, ShmkitError, SortedSet } from 'shmkit';
import { parseVisit, readLines, writeSample } from './events';

interface Task {
  path: string;
  bytes: number;
  turn: number;
  handles: Record<'views' | 'leaders' | 'visitors', Handle>;
}

const WORKERS = 2;
const MAX_BYTES = '32MB';

async function work({ path, bytes, turn, handles }: Task): Promise<void> {
  const views = SharedMap.from<number>(handles.views);
  const leaders = SortedSet.from(handles.leaders);
  const visitors = HyperLogLog.from(handles.visitors);
  let number = 0;
  for await (const [line, ended] of readLines(path, bytes)) {
    if (number++ % WORKERS !== turn || line.trim() === '') continue;
    try {
      const visit = parseVisit(line.trim(), ended);
      if (visit === undefined) {
        console.error(`skipped line ${number}: it is the last, and was cut short`);
        return;
      }
      views.increment(visit.page);
      leaders.increment(visit.user, visit.points);
      visitors.add(visit.user);
    } catch (cause) {
      const full = cause instanceof ShmkitError && cause.code === 'ERR_SHMKIT_FULL';
      const reason = full ? `${MAX_BYTES} is full; raise MAX_BYTES` : (cause as Error).message;
      throw new Error(`line ${number}: ${reason}`, { cause });
    }
  }
}

async function replay(path: string): Promise<void> {
  const file = statSync(path, { throwIfNoEntry: false });
  if (!file?.isFile()) throw new Error(file ? 'it is not a regular file' : 'there is no such file');
  if (file.size === 0) throw new Error('it has no events');

  const views = new SharedMap<number>({ maxBytes: MAX_BYTES });
  const leaders = new SortedSet({ maxBytes: MAX_BYTES });
  const visitors = new HyperLogLog();
  const handles = { views: views.handle, leaders: leaders.handle, visitors: visitors.handle };
  const workers = Array.from({ length: WORKERS }, (_, turn) => {
    // All stop at the same byte, though the file may be growing.
    const task: Task = { path, bytes: file.size, turn, handles };
    return once(new Worker(__filename, { workerData: task }), 'exit');
  });
  await Promise.all(workers);
  if (views.size === 0) throw new Error('it has no events');

  const pages = [...views].sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1));
  const events = pages.reduce((total, [, count]) => total + count, 0);
  console.log(`events: ${events}\nunique visitors: about ${visitors.count()}\ntop pages:`);
  for (const [page, count] of pages.slice(0, 3)) console.log(`  ${String(page)} ${count}`);
  console.log('leaderboard:');
  for (const { member, score } of leaders.range(0, 2, { reverse: true })) {
    console.log(`  ${member} ${score}`);
  }
}

async function replaySample(): Promise<void> {
  const directory = mkdtempSync(join(tmpdir(), 'shmkit-events-'));
  try {
    const path = join(directory, 'events.jsonl');
    writeSample(path);
    await replay(path);
  } finally {
    rmSync(directory, { recursive: true });
  }
}

if (!isMainThread) {
  void work(workerData as Task);
} else if (process.argv.length > 3 || process.argv.at(2)?.startsWith('-')) {
  console.error('usage: main.js [FILE], with lines like {"user":"u7","page":"/docs","points":3}');
  process.exitCode = 2;
} else {
  const path = process.argv.at(2);
  (path === undefined ? replaySample() : replay(path)).catch((error: unknown) => {
    console.error(`cannot replay ${path ?? 'the sample'}: ${(error as Error).message}`);
    // Stops the other worker too.
    process.exit(1);
  });
}
