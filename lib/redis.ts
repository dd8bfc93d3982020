export type { RedisClient, RedisOptions } from './distributed/redis/client';
export { RedisRateLimiter, type RedisRateLimiterOptions } from './distributed/redis-rate-limiter';
export {
  replicate,
  type ReplicateOptions,
  type Replication,
} from './distributed/replication/replicate';
export {
  TieredCache,
  type TieredCacheOptions,
  type TieredCacheStats,
  type TieredFetchOptions,
} from './distributed/tiered/tiered-cache';
