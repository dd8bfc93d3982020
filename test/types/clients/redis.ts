// Compiled and never run: every kind of client is accepted, and nothing else.
import { Cluster, Redis } from 'ioredis';
import { createClient, createCluster } from 'redis';
import type { RateLimitResult } from 'shmkit';
import { type RedisClient, RedisRateLimiter } from 'shmkit/redis';

export const clients: RedisClient[] = [
  new Redis(),
  new Cluster([]),
  createClient(),
  createClient({ RESP: 2 }),
  createClient({ RESP: 3 }),
  createCluster({ rootNodes: [] }),
  // @ts-expect-error The promise of a client has to be awaited.
  createClient().connect(),
  // @ts-expect-error A pipeline is no client.
  new Redis().pipeline(),
  // @ts-expect-error Nor are a client's options.
  { port: 6379 },
];

const limiter = new RedisRateLimiter({ redis: new Redis(), prefix: 'api', limit: 1, window: 1 });
export const result: Promise<RateLimitResult> = limiter.consume('key');
