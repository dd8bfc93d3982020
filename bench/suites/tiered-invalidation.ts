import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { VALUE_BYTES } from '../cache/workload';
import { startRedis } from '../harness/redis-server';
import { Remote } from '../harness/remote';
import { slowdown, type Row } from '../harness/row';
import { quantile, summarize } from '../harness/statistics';
import type { Settings } from '../harness/suite';
import { openHost, type Host } from '../tiered/host';

/** The observer's report of one write. */
interface Sighting {
  /** When the old value was gone. */
  readonly goneAt: number;
  /** What it holds in memory after one more read: the next write has a copy to invalidate. */
  readonly holds: string | undefined;
}

const PREFIX = 'invalidation';
const KEY = 'user:0';
const MAX_BYTES = 2 ** 20;

/** Nanoseconds on a clock that all processes share. */
const now = () => Number(process.hrtime.bigint());

async function observe({ local, cache }: Host, old: string | undefined): Promise<Sighting> {
  while (local.get(KEY) === old) await nextTurn();
  const goneAt = now();
  await cache.get(KEY);
  return { goneAt, holds: local.get(KEY) };
}

/** The other host. It sleeps until a message of its own tells it to look. */
export const worker = {
  async watch(host: string, port: number): Promise<string | undefined> {
    const tiers = await openHost(new Redis({ host, port }), PREFIX, MAX_BYTES);
    await tiers.cache.get(KEY);
    let held = tiers.local.get(KEY);
    const bell = new Redis({ host, port });
    await bell.subscribe(`${PREFIX}:invalidations`);
    bell.on('messageBuffer', () => {
      void observe(tiers, held).then((sighting) => {
        held = sighting.holds;
        process.send?.(sighting);
      });
    });
    return held;
  },
};

async function median(count: number, time: () => Promise<number>): Promise<number> {
  const nanoseconds = new Float64Array(count);
  for (let i = 0; i < count; i++) nanoseconds[i] = await time();
  return quantile(nanoseconds, 0.5);
}

function expectValue(who: string, found: unknown, wanted: string): void {
  if (found !== wanted) throw new Error(`${who} had ${String(found)} instead of ${wanted}`);
}

/** From `set` on one host until the other stops serving the old value, against one GET. */
export async function run({ quick, directory }: Settings): Promise<Row[]> {
  const what = 'an invalidation reaches another host';
  const server = await startRedis(directory);
  if (!server) return [{ what, skipped: 'no redis-server on the PATH' }];
  const { host, port } = server;
  const redis = new Redis({ host, port });
  const observer = Remote.process<typeof worker>(__filename, {
    SHMKIT_DIR: join(directory, 'other-host'),
  });
  try {
    const { cache } = await openHost(redis, PREFIX, MAX_BYTES);
    const first = 'x'.repeat(VALUE_BYTES);
    await Promise.all([cache.set(KEY, first), redis.set(KEY, first)]);
    expectValue('the observer', await observer.call('watch', host, port), first);

    let writes = 0;
    const invalidate = async () => {
      const value = String(++writes).padEnd(VALUE_BYTES, 'x');
      const seen = new Promise<Sighting>((resolve) => observer.channel.once('message', resolve));
      const start = now();
      await cache.set(KEY, value);
      const { goneAt, holds } = await seen;
      expectValue('the observer', holds, value);
      return goneAt - start;
    };
    const roundTrip = async () => {
      const start = now();
      expectValue('Redis', await redis.get(KEY), first);
      return now() - start;
    };

    // Not a race(): the time that counts ends in another process, before the turn does.
    const [warmUp, rounds, count] = quick ? [0, 2, 50] : [4, 11, 500];
    const ours: number[] = [];
    const peer: number[] = [];
    for (let round = 0; round < warmUp + rounds; round++) {
      ours.push(await median(count, invalidate));
      peer.push(await median(count, roundTrip));
    }
    await cache.close();
    const trip = { name: 'a Redis round trip', ...summarize(peer.slice(warmUp)) };
    return [slowdown(what, summarize(ours.slice(warmUp)), trip, 5)];
  } finally {
    await observer.stop();
    redis.disconnect();
    await server.stop();
  }
}
