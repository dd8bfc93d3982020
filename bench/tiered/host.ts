import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { SharedCache } from 'shmkit';
import { TieredCache } from 'shmkit/redis';

/** One host's two tiers. */
export interface Host {
  readonly local: SharedCache<string>;
  readonly cache: TieredCache<string>;
}

/** Opens a tiered cache with default options, and waits until it serves from memory. */
export async function openHost(redis: Redis, prefix: string, maxBytes: number): Promise<Host> {
  const local = new SharedCache<string>({ name: prefix, maxBytes, allowUnshared: true });
  const cache = new TieredCache({ local, redis, prefix });
  for (const deadline = performance.now() + 5000; !cache.stats().trusted; await sleep(5)) {
    if (performance.now() > deadline) {
      throw new Error('the cache did not subscribe', { cause: cache.stats().error });
    }
  }
  return { local, cache };
}
