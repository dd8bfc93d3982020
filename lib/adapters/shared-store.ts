import { isUint8Array } from 'node:util/types';
import type { Key } from '../backend/table';
import { MAX_TTL } from '../backend/table';
import { badNumber, checkOptions, checkRecord } from '../checks/arguments';
import type { Size } from '../checks/size';
import { SharedMap } from '../collections/shared-map';
import { shortKey } from '../service/short-key';
import { checkName } from '../sharing/names';
import type { OpenOptions } from '../sharing/shared-structure';
import { nameOfKey } from './map-keys';

/** A client's hits, and the end of its window. */
interface ClientRateLimitInfo {
  /** The hits in this window. */
  totalHits: number;
  /** When the count starts again. */
  resetTime: Date | undefined;
}

/** Options of `new SharedStore`. */
export interface SharedStoreOptions extends OpenOptions {
  /** The same in every worker, and different for each limiter. */
  name: string;
  /** All the memory it may take. A client takes at most 128 bytes. Default `'8MB'`. */
  maxBytes?: Size;
}

const OPTIONS = ['name', 'maxBytes', 'lockTimeout', 'allowUnshared'];

/** A `keyGenerator` may return anything, such as `undefined` for a header that is missing. */
function stored(key: unknown): Key {
  const isKey = typeof key === 'string' || typeof key === 'number' || typeof key === 'bigint';
  // As bytes, so that no client can pose as `undefined` by sending that word.
  return shortKey(isKey || isUint8Array(key) ? key : Buffer.from(`\0${nameOfKey(key)}`));
}

/**
 * An express-rate-limit store that all workers share. As in that package's own store, a client's
 * window starts at its first hit. No count is dropped early: a full store throws `FULL`.
 */
export class SharedStore {
  /** Tells express-rate-limit that other stores see these counts. */
  readonly localKeys = false;
  /** Tells express-rate-limit that a store of another name counts apart. */
  readonly prefix: string;
  readonly #hits: SharedMap<number>;
  #window: { ttl: number } | undefined;

  /** Creates the counts, or attaches to those of that name. */
  constructor(options: SharedStoreOptions) {
    const { name, maxBytes = '8MB' } = checkOptions(options, OPTIONS);
    this.prefix = `${checkName(name)}/`;
    this.#hits = new SharedMap({ ...options, maxBytes: maxBytes as Size });
  }

  /** Takes the window from the middleware, which calls this. */
  init(options: { windowMs: number }): void {
    const { windowMs } = checkRecord('options', options);
    // The middleware passes on the text of an environment variable.
    const ttl = typeof windowMs === 'string' ? Number(windowMs) : windowMs;
    if (typeof ttl !== 'number' || Number.isNaN(ttl)) {
      throw badNumber('windowMs', 'a number of milliseconds', windowMs);
    }
    this.#window = { ttl: Math.min(ttl, MAX_TTL) };
  }

  /** The client's hits, if it has a window open. */
  get(key: string): ClientRateLimitInfo | undefined {
    const client = stored(key);
    const totalHits = this.#hits.get(client);
    return totalHits === undefined ? undefined : this.#info(client, totalHits);
  }

  /** Counts a hit. */
  increment(key: string): ClientRateLimitInfo {
    if (this.#window === undefined) {
      throw new TypeError('this SharedStore has no window: pass it to rateLimit({ store }) first');
    }
    // Such a window has ended by the next hit.
    if (this.#window.ttl < 1) return { totalHits: 1, resetTime: new Date() };
    const client = stored(key);
    return this.#info(client, this.#hits.increment(client, 1, this.#window));
  }

  /** Takes a hit back. It never opens a window, nor goes below 0. */
  decrement(key: string): void {
    const client = stored(key);
    for (;;) {
      const hits = this.#hits.get(client);
      if (!hits || this.#hits.compareAndSet(client, hits, hits - 1)) return;
    }
  }

  /** Forgets a client. */
  resetKey(key: string): void {
    this.#hits.delete(stored(key));
  }

  /** Forgets all clients. */
  resetAll(): void {
    this.#hits.clear();
  }

  /** Detaches this store. The counts stay while another has them open. */
  shutdown(): void {
    this.#hits.close();
  }

  #info(client: Key, totalHits: number): ClientRateLimitInfo {
    // The window may have ended since the count was read.
    const left = this.#hits.ttl(client) ?? 0;
    return { totalHits, resetTime: new Date(Date.now() + Math.ceil(left)) };
  }
}
