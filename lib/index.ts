export type { BackendInfo } from './backend/backend';
export { ShmkitError, type ShmkitErrorCode } from './backend/errors';
export { backend } from './backend/loader';
export type { Key } from './backend/table';

export type { Codec, TypeCodec, Types, CodecOptions } from './values/options';
export type { ContainerOptions } from './sharing/container';
export type { Handle } from './sharing/handle';
export type { FromOptions, OpenOptions, SharedOptions } from './sharing/shared-structure';
export type { SharedStats } from './sharing/storage';
export type { Size } from './checks/size';
export type { WaitOptions } from './sync/wait-options';

export { BitSet, type BitSetOptions } from './arrays/bit-set';
export { Columns, type ColumnsFromBytesOptions, type ColumnsOptions } from './arrays/columns';
export type { Column, ColumnType, Row, Schema } from './arrays/columns/schema';
export { defineFlags, type Flags } from './arrays/define-flags';
export { FrozenArray } from './arrays/frozen-array';
export { sort } from './arrays/sort';
export { PackedArray, type PackedArrayOptions } from './arrays/packed-array';

export {
  AtomicArray,
  type AtomicArrayOptions,
  type AtomicType,
  type AtomicValue,
} from './atomics/atomic-array';
export { AtomicFlag } from './atomics/atomic-flag';
export { Counter } from './atomics/counter';

export { HashRing, type HashRingOptions } from './distributed/ring/hash-ring';
export type { NodeWeight, RingNode } from './distributed/ring/nodes';

export { RangeSet } from './ranges/range-set';
export type { PrefixOptions } from './trie/queries';
export { SharedTrie } from './trie/shared-trie';
export { Trie } from './trie/trie';

export {
  CircuitBreaker,
  type CircuitBreakerOptions,
  type CircuitBreakerStats,
  type CircuitState,
} from './service/circuit-breaker';
export {
  FeatureFlags,
  type FeatureFlagsOptions,
  type FeatureFlagsStats,
} from './service/feature-flags';
export type { FlagRule } from './service/flag-rule';
export { RateLimiter, type RateLimiterOptions } from './service/rate-limiter';
export type { RateLimitResult } from './service/token-bucket';
export {
  type BackingStore,
  WriteThroughCache,
  type WriteThroughCacheOptions,
} from './cache/write-through-cache';

export { WaitGroup } from './locks/wait-group';

export type { WriteOptions } from './collections/expiry';
export type { MapStats, SharedMapOptions } from './collections/key-value-structure';
export type { CollectionStats } from './collections/keyed-structure';
export type { SetLike } from './collections/set-operands';
export { type CacheStats, SharedCache, type SharedCacheOptions } from './cache/shared-cache';
export type { ReadOptions } from './collections/read-options';
export { SharedMap } from './collections/shared-map';
export { type SetChanges, SharedSet, type SharedSetOptions } from './collections/shared-set';

export type { FetchOptions } from './cache/fetcher';
export type { Loader } from './cache/flight';
export { SingleFlight, type SingleFlightOptions } from './cache/single-flight';

export type { Guard } from './locks/guard';
export type { Lock } from './locks/lock';
export { Mutex } from './locks/mutex';
export { RwLock } from './locks/rw-lock';
export { Semaphore, type SemaphoreOptions } from './locks/semaphore';
export {
  type ChangedOptions,
  SharedValue,
  type SharedValueOptions,
  type SharedValueStats,
} from './atomics/shared-value';

export { BloomFilter } from './sketches/bloom-filter';
export type { BloomFilterOptions } from './sketches/bloom/filter';
export { CountingBloomFilter } from './sketches/counting-bloom-filter';

export { PriorityQueue, type PriorityQueueOptions } from './ordered/priority-queue';
export type { KeyRange, SortedKey } from './ordered/key-range';
export { SortedMap, type SortedMapOptions } from './ordered/sorted-map';
export {
  type RankOptions,
  type ScoredMember,
  type ScoreRangeOptions,
  SortedSet,
  type SortedSetOptions,
} from './ordered/sorted-set';

export { BufferPool, type BufferPoolOptions } from './pools/buffer-pool';
export { ObjectPool, type ObjectPoolOptions } from './pools/object-pool';
export { RingBuffer, type RingBufferOptions, type RingBufferStats } from './queues/ring-buffer';

export { HyperLogLog, type HyperLogLogOptions } from './sketches/hyper-log-log';

export type { Lease } from './queues/consumer';
export { type QueueStats, SharedQueue, type SharedQueueOptions } from './queues/shared-queue';

export {
  addScaled,
  convert,
  type ConvertOptions,
  countWhere,
  dot,
  max,
  min,
  prefixSum,
  sum,
  where,
} from './arrays/bulk';
export {
  count,
  findIndex,
  includes,
  indexOf,
  indexOfNear,
  indicesOf,
  lastIndexOf,
  mismatch,
} from './arrays/search';
export { binarySearch, lowerBound, upperBound } from './arrays/sorted-search';
export type { Operator } from './arrays/targets';
export type { ElementType } from './arrays/typed-array';
export type { BigIntArray, NumberArray, TypedArray } from './backend/kernels';

export type { HistogramOptions, MetricOptions } from './service/metrics/definition';
export type {
  CounterMetric,
  GaugeMetric,
  HistogramMetric,
  Labels,
} from './service/metrics/instruments';
export { Metrics, type MetricsOptions, type MetricsStats } from './service/metrics/metrics';

export { GCounter, PNCounter } from './distributed/crdt/counters';
export type { Crdt, CrdtJSON, CrdtOptions } from './distributed/crdt/crdt';
export type { CrdtElement } from './distributed/crdt/crdt-set';
export { GSet } from './distributed/crdt/g-set';
export { LWWRegister } from './distributed/crdt/lww-register';
export { ORSet } from './distributed/crdt/or-set';
