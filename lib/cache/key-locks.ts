// Locks for keys, which may be held across an await. They are in the cache's own segment, so
// whoever has the cache has the same locks. Keys are hashed on to a few of them.

import { ShmkitError } from '../backend/errors';
import type { Key } from '../backend/table';
import { show } from '../checks/arguments';
import type { TableLayout } from '../collections/table-layout';
import { HASH, hashKey } from '../formats/key-hash';
import type { SharedStorage } from '../sharing/shared-storage';
import { OWNER_LOCK_BYTES, OwnerLock } from '../sync/owner-lock';
import type { Limits } from '../sync/wait-options';
import { keyLockArea } from './cache-layout';

/** One cache object's way to the locks of its keys. A holder's death frees them. */
export class KeyLocks {
  static readonly #byStorage = new WeakMap<SharedStorage, KeyLocks>();

  readonly #storage: SharedStorage<TableLayout>;
  readonly #stripes = new Map<number, OwnerLock>();

  private constructor(storage: SharedStorage<TableLayout>) {
    this.#storage = storage;
    storage.onClose(() => {
      const message = `${storage.label} was closed during a wait for a key. Close it later.`;
      const error = new ShmkitError('ERR_SHMKIT_CLOSED', message);
      for (const stripe of this.#stripes.values()) stripe.dismiss(error);
    });
  }

  static of(storage: SharedStorage<TableLayout>): KeyLocks {
    const locks = KeyLocks.#byStorage.get(storage) ?? new KeyLocks(storage);
    KeyLocks.#byStorage.set(storage, locks);
    return locks;
  }

  /** Runs `fn` under the key's lock. `limits` apply to the wait alone. */
  async run<T>(key: Key, limits: Limits, fn: () => Promise<T>): Promise<T> {
    const { label } = this.#storage;
    const timedOut = () =>
      new ShmkitError(
        'ERR_SHMKIT_TIMEOUT',
        `waited ${limits.timeout} ms for key ${show(key)} of ${label}, behind another call to ` +
          'the store. Try again, or raise timeout.',
      );
    return this.#stripeOf(key).runAsync(fn, limits, timedOut);
  }

  #stripeOf(key: Key): OwnerLock {
    this.#storage.assertOpen();
    const { byteOffset, byteLength } = keyLockArea(this.#storage.terms.layout);
    hashKey(key);
    const index = (HASH[1] >>> 0) % (byteLength / OWNER_LOCK_BYTES);
    const stripe =
      this.#stripes.get(index) ??
      new OwnerLock(this.#storage, byteOffset + index * OWNER_LOCK_BYTES);
    this.#stripes.set(index, stripe);
    return stripe;
  }
}
