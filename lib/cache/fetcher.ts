import { Condition, type Key, MAX_TTL, NO_TTL } from '../backend/table';
import { checkFunction, checkNumber, checkOptions } from '../checks/arguments';
import { checkKey, pinned } from '../checks/keys';
import { checkTtl, Expiry, type WriteOptions } from '../collections/expiry';
import type { ValueReader } from '../collections/value-reader';
import { BUSY, hurry } from '../sync/hurry';
import { checkLimits, type Limits, type WaitOptions } from '../sync/wait-options';
import type { ValueCodec } from '../values/codec';
import type { CacheStore } from './cache-store';
import type { LoadTask, Loader, Stored } from './flight';
import { Flights } from './flights';

/** Options of `fetch`. `timeout` and `signal` end this caller's wait, and nobody else's. */
export interface FetchOptions extends WriteOptions, WaitOptions {
  /**
   * Milliseconds for which a loaded entry is kept beyond its ttl. A `fetch` with this option that
   * finds no more time than this left returns the entry, and reloads it in the background. Default 0.
   */
  staleWhileRevalidate?: number;
}

interface Settings extends Limits {
  readonly ttl: number;
  readonly stale: number;
}

const OPTIONS = ['ttl', 'staleWhileRevalidate', 'timeout', 'signal'];

/** @internal The `fetch` of one cache object. */
export class Fetcher {
  readonly #store: CacheStore;
  readonly #reader: ValueReader<unknown>;
  readonly #expiry: Expiry;
  readonly #flights: Flights;
  readonly #defaults: Settings;

  constructor(store: CacheStore, codec: ValueCodec<unknown>, reader: ValueReader<unknown>) {
    this.#store = store;
    this.#reader = reader;
    this.#expiry = new Expiry(store.storage.terms.defaults);
    this.#flights = new Flights(store, codec);
    this.#defaults = this.#check({});
  }

  /** Never throws: bad arguments reject. */
  fetch(key: Key, loader: Loader<unknown>, options: unknown): Promise<unknown> {
    try {
      checkKey(key);
      checkFunction('loader', loader);
      const settings = options === undefined ? this.#defaults : this.#check(options);
      const value = hurry(() => this.#reader.read(key, true));
      // A flight looks again before it loads.
      if (value === undefined || value === BUSY) {
        const task = this.#task(key, loader, settings, false);
        return this.#reader.finishLater(this.#flights.join(task, settings));
      }
      if (settings.stale > 0 && hurry(() => this.#isStale(key, settings)) === true) {
        this.#refresh(key, loader, settings);
      }
      return Promise.resolve(value);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #check(raw: unknown): Settings {
    const options = checkOptions(raw, OPTIONS);
    const { ttl: asked, staleWhileRevalidate = 0 } = options;
    const ttl = asked === undefined ? this.#expiry.requested(undefined) : checkTtl('ttl', asked);
    const stale = checkNumber('staleWhileRevalidate', staleWhileRevalidate, 0, MAX_TTL);
    const { timeout, signal } = checkLimits(options);
    return { ttl, stale, timeout, signal };
  }

  #isStale(key: Key, { stale }: Settings): boolean {
    return (this.#store.table.ttl(key) ?? 0) <= stale;
  }

  #refresh(key: Key, loader: Loader<unknown>, settings: Settings): void {
    const flights = this.#flights;
    if (flights.has(key) || flights.table.board.isLoading(key)) return;
    // Without a limit, a refresh that hangs would hold the key for good. Callers who join it once
    // the entry has expired keep it going.
    const timeout = Math.min(settings.timeout || Infinity, settings.stale);
    const limits = { timeout, signal: undefined };
    // The stale value stays, and the next fetch tries again.
    flights.join(this.#task(key, loader, settings, true), limits).catch(() => undefined);
  }

  #task(given: Key, loader: Loader<unknown>, settings: Settings, isRefresh: boolean): LoadTask {
    const key = pinned(given);
    const { ttl, stale } = settings;
    /** The entry that a refresh is to replace. */
    let old: Stored | undefined;
    return {
      key,
      loader,
      find: () => {
        const isStale = isRefresh && this.#isStale(key, settings);
        old = this.#flights.peek(key);
        return isStale ? undefined : old;
      },
      // A write that began before the flight could not call it off. So the table decides, under its
      // lock. A value that is too large is refused there, and the callers get it all the same.
      keep: ({ tag, payload }) => {
        const life = ttl === NO_TTL ? NO_TTL : this.#expiry.jittered(ttl) + stale;
        const table = this.#flights.table.inner;
        if (old === undefined || !table.swap(key, old.tag, old.payload, tag, payload, life)) {
          table.put(key, tag, payload, life, Condition.IfAbsent);
        }
      },
    };
  }
}
