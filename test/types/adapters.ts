// Compiled and never run: the stores meet their hosts' types, and Node's types are used if present.
import type { EventEmitter } from 'node:events';
import type { Store } from 'express-rate-limit';
import type { Store as Store7 } from 'express-rate-limit-7';
import type { KeyvStoreAdapter } from 'keyv';
import type { BufferPool, HyperLogLog } from 'shmkit';
import type { SharedStore } from 'shmkit/express-rate-limit';
import type { KeyvShared } from 'shmkit/keyv';

export const limits = (store: SharedStore): [Store, Store7] => [store, store];
export const keyv = (store: KeyvShared): [KeyvStoreAdapter, EventEmitter] => [store, store];
export const bytes = (sketch: HyperLogLog, pool: BufferPool): Buffer[] => [
  sketch.toRedis(),
  pool.acquire(),
];
