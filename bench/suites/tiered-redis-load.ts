import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { VALUE_BYTES } from '../cache/workload';
import { startRedis } from '../harness/redis-server';
import { count } from '../harness/report';
import { amount, type Row } from '../harness/row';
import { quantile } from '../harness/statistics';
import type { Settings } from '../harness/suite';
import { openHost } from '../tiered/host';

const PREFIX = 'load';
const VALUE = 'x'.repeat(VALUE_BYTES);
const ROUNDS = 5;

/** The processor time that the server has used, in microseconds. */
async function usedBy(redis: Redis): Promise<number> {
  const fields = (await redis.info('cpu')).matchAll(/^used_cpu_(?:sys|user):(.*)$/gm);
  return [...fields].reduce((sum, [, seconds]) => sum + Number(seconds) * 1e6, 0);
}

/** The server's time for each call of `operate`, made `inFlight` at once: the median of the rounds. */
async function cost(
  redis: Redis,
  batches: number,
  inFlight: number,
  operate: (key: string) => Promise<unknown>,
): Promise<number> {
  const keys = Array.from({ length: inFlight }, (_, id) => `user:${id}`);
  const samples: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const before = await usedBy(redis);
    for (let batch = 0; batch < batches; batch++) await Promise.all(keys.map(operate));
    samples.push(((await usedBy(redis)) - before) / (batches * inFlight));
  }
  return quantile(samples, 0.5);
}

/** What a miss and a write cost Redis. To Redis, a host that only listens is one subscription. */
export async function run({ quick, directory }: Settings): Promise<Row[]> {
  const server = await startRedis(directory);
  if (!server) return [{ what: "Redis's time", skipped: 'no redis-server on the PATH' }];
  const { host, port } = server;
  const redis = new Redis({ host, port });
  const listeners: Redis[] = [];
  try {
    const { local, cache } = await openHost(redis, PREFIX, 2 ** 20);
    await cache.set('user:0', VALUE);
    const miss = async (key: string) => {
      local.delete(key);
      if ((await cache.get(key)) !== VALUE) throw new Error('a miss gave the wrong value');
    };
    const rows = [amount('a miss, alone', 'µs', await cost(redis, quick ? 20 : 1000, 1, miss))];

    let unheard = 0;
    const write = (key: string) => {
      unheard += listeners.length;
      return cache.set(key, VALUE);
    };
    for (const hosts of quick ? [10] : [10, 1000]) {
      while (listeners.length < hosts - 1) {
        const listener = new Redis({ host, port }).on('messageBuffer', () => unheard--);
        listeners.push(listener);
        await listener.subscribe(`${PREFIX}:invalidations`);
      }
      for (const inFlight of [1, 20]) {
        const batches = quick ? 2 : Math.ceil(10_000 / hosts / inFlight);
        const what = `a write to ${count(hosts)} hosts, ${inFlight > 1 ? `${inFlight} at once` : 'alone'}`;
        rows.push(amount(what, 'µs', await cost(redis, batches, inFlight, write)));
        for (const deadline = performance.now() + 10_000; unheard !== 0; await sleep(5)) {
          if (performance.now() > deadline) throw new Error(`${unheard} messages did not arrive`);
        }
      }
    }
    await cache.close();
    return rows;
  } finally {
    for (const client of [redis, ...listeners]) client.disconnect();
    await server.stop();
  }
}
