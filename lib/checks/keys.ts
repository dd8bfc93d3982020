import { isUint8Array } from 'node:util/types';
import type { Key } from '../backend/table';
import { wrongType } from './arguments';

/** Accepts a {@link Key}. */
export function checkKey(key: unknown, label = 'key'): Key {
  if (typeof key === 'string' || typeof key === 'number') return key;
  if (typeof key === 'bigint' || isUint8Array(key)) return key;
  throw wrongType(label, 'a string, number, bigint or Uint8Array', key);
}

/** Copies a key or payload that is bytes, so that user code which runs later cannot change it. */
export function pinned<T extends Key>(item: T): T | Buffer {
  return typeof item === 'object' ? Buffer.from(item) : item;
}
