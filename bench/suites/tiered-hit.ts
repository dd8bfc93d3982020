import { Redis } from 'ioredis';
import { asyncReader, IN_FLIGHT } from '../cache/contestants';
import { keyCounts, stringWorkload, VALUE_BYTES, type Workload } from '../cache/workload';
import { race } from '../harness/race';
import { startRedis } from '../harness/redis-server';
import { speedup, type Row } from '../harness/row';
import type { Settings } from '../harness/suite';
import { openHost } from '../tiered/host';

async function measure(clients: Redis[], workload: Workload, quick: boolean): Promise<Row> {
  const { keys, values } = workload;
  const [plain, pipelined] = clients;
  const maxBytes = 2 ** 20 + keys.length * 2 * VALUE_BYTES;
  const { local, cache } = await openHost(pipelined, `hit-${keys.length}`, maxBytes);
  await plain.mset(new Map(keys.map((key, id) => [key, values[id]])));
  for (let from = 0; from < keys.length; from += 500) {
    const some = keys.slice(from, from + 500);
    await Promise.all(some.map((key, i) => cache.set(key, values[from + i])));
  }
  // Writes that overlap need not leave a copy, and nor does a read while their messages arrive.
  for (let pass = 0; pass < 5 && local.size < keys.length; pass++) {
    for (let from = 0; from < keys.length; from += 500) {
      await Promise.all(keys.slice(from, from + 500).map((key) => cache.get(key)));
    }
  }

  const { misses } = cache.stats();
  const [ours, ...peers] = await race(
    [
      asyncReader('shmkit', cache, workload),
      asyncReader(`Redis, ${IN_FLIGHT} in flight`, plain, workload),
      asyncReader(`Redis, ${IN_FLIGHT} in flight, auto-pipelined`, pipelined, workload),
    ],
    { quick, batch: 4000, sampleSeconds: 0.04 },
  );
  const missed = cache.stats().misses - misses;
  await cache.close();
  if (missed > 0) throw new Error(`${missed} of the timed reads were not local hits`);
  const [best] = peers.sort((a, b) => a.value - b.value);
  return speedup(`TieredCache hit, ${workload.label}`, ours, best, 10);
}

/** Awaited local hits against ioredis, with and without automatic pipelining. */
export async function run({ quick, directory }: Settings): Promise<Row[]> {
  const server = await startRedis(directory);
  if (!server) return [{ what: 'TieredCache hit', skipped: 'no redis-server on the PATH' }];
  const { host, port } = server;
  const clients = [false, true].map(
    (enableAutoPipelining) => new Redis({ host, port, enableAutoPipelining }),
  );
  try {
    const rows: Row[] = [];
    for (const size of keyCounts(quick)) {
      rows.push(await measure(clients, stringWorkload(size), quick));
    }
    return rows;
  } finally {
    for (const client of clients) client.disconnect();
    await server.stop();
  }
}
