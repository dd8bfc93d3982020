/**
 * Your own client: a `Redis` or `Cluster` of `ioredis`, or what `createClient` or `createCluster` of
 * `redis` returns. It is never closed or reconfigured, and its `keyPrefix` applies.
 */
export type RedisClient = { duplicate(...args: never[]): unknown } & (
  { evalsha(...args: never[]): unknown } | { evalSha(...args: never[]): unknown }
);

/** The options of everything that talks to Redis. */
export interface RedisOptions {
  /** The client to send commands with. One of the `redis` package needs its `connect()` called. */
  redis: RedisClient;
  /** Milliseconds until a call gives up on Redis with `TIMEOUT`, from 1 to 2^31 - 1. Default 2000. */
  timeout?: number;
}
