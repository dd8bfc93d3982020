import { ShmkitError } from '../../backend/errors';
import { type Key, MAX_KEY_BYTES, NO_TTL } from '../../backend/table';
import type { Loader } from '../../cache/flight';
import { identify } from '../../cache/flight-board';
import { CACHE_PARTS, SharedCache } from '../../cache/shared-cache';
import { checkFunction, checkInteger, checkOptions, show, wrongType } from '../../checks/arguments';
import { checkKey, pinned } from '../../checks/keys';
import { storedBytes } from '../../checks/stored-bytes';
import { Expiry, type WriteOptions } from '../../collections/expiry';
import type { ValueReader } from '../../collections/value-reader';
import { now } from '../../sync/alarms';
import { delay } from '../../sync/timers';
import { checkLimits, type Limits, type WaitOptions } from '../../sync/wait-options';
import type { ValueCodec } from '../../values/codec';
import { checkPrefix } from '../redis/keys';
import type { RedisOptions } from '../redis/client';
import { RedisLink } from '../redis/link';
import { Copies } from './copies';
import { bindPrefix, hostId } from './layout';
import { type Load, Lookup, type Tier } from './lookup';
import { type Parcel, parcel, Remote } from './remote';
import { Route } from './route';
import { Subscriber } from './subscriber';
import { Trouble } from './trouble';
import { Trust } from './trust';

/** Options of `new TieredCache`. */
export interface TieredCacheOptions<V> extends RedisOptions {
  /**
   * Holds this host's copies, and must be used for nothing else. Its `codec` or `types` apply to
   * the values. Its `ttl` is the default of each write, and the longest life of a copy. It stays
   * yours to close.
   */
  local: SharedCache<V>;
  /** Starts the name of each key and of the channel. All who pass the same share one cache. */
  prefix: string;
  /**
   * The most milliseconds for which a copy is served after a write that this host did not hear of.
   * Each host pings Redis three times in this long. From 10 to 3,600,000. Default 1000.
   */
  maxStaleness?: number;
  /**
   * Milliseconds for which other hosts wait for a loader. The result of one that takes longer is
   * not stored, so set it above the slowest load. Default 10,000.
   */
  lease?: number;
}

/** Options of `TieredCache.fetch`. `timeout` and `signal` end this caller's wait, and nobody else's. */
export interface TieredFetchOptions extends WriteOptions, WaitOptions {}

/** The figures of one `TieredCache` object. */
export interface TieredCacheStats {
  /** Calls of `get` and `fetch` that were served from shared memory. */
  hits: number;
  /** Calls of `get` and `fetch` that were not. */
  misses: number;
  /** Whether the host is known to hear invalidations. While it is not, every read goes to Redis. */
  trusted: boolean;
  /** Whether this object has the host's subscription. */
  subscriber: boolean;
  /** Why this object last failed to subscribe or to store a load, until that succeeds. */
  error: unknown;
}

const OPTIONS = ['local', 'redis', 'prefix', 'timeout', 'maxStaleness', 'lease'];
const FETCH_OPTIONS = ['ttl', 'timeout', 'signal'];
const NO_LIMITS = checkLimits({});
const HOUR_MS = 3_600_000;

/** For this long, a new object's calls wait for the host's subscription, so as to leave copies. */
const START_MS = 250;

/** A cache that all hosts share through Redis, with copies in each host's shared memory. */
export class TieredCache<V = unknown> {
  readonly #reader: ValueReader<V>;
  readonly #trust: Trust;
  readonly #tier: Tier;
  readonly #subscriber: Subscriber;
  readonly #troubles: Trouble[];
  readonly #expiry: Expiry;
  readonly #label: string;
  /** The newest look-up of each key, for `get` and for `fetch`. */
  readonly #newest = new Map<string, Lookup>();
  readonly #lookups = new Set<Lookup>();
  /** Lets `local` reach this object until it is closed, and no longer. */
  readonly #tie: { cache?: TieredCache<V> } = { cache: this };
  #startEnd: number;
  #start: Promise<void> | undefined;
  #closing: Promise<void> | undefined;
  #hits = 0;
  #misses = 0;

  /** Starts to subscribe, unless the host has a subscriber. Redis need not be up yet. */
  constructor(options: TieredCacheOptions<V>) {
    const raw = checkOptions(options, OPTIONS);
    const { local, redis, maxStaleness: bound = 1000, lease: leaseMs = 10_000 } = raw;
    if (!(local instanceof SharedCache)) throw wrongType('local', 'a SharedCache', local);
    const prefix = checkPrefix(raw.prefix);
    const maxStaleness = checkInteger('maxStaleness', bound, 10, HOUR_MS);
    const lease = checkInteger('lease', leaseMs, 1, 24 * HOUR_MS);
    const link = new RedisLink(redis, raw.timeout);
    const { store, storage, codec, reader } = (local as SharedCache<V>)[CACHE_PARTS]();
    storage.assertOpen();
    bindPrefix(storage, prefix);

    const { defaults } = storage.terms;
    const ttl = defaults.ttl === NO_TTL ? Infinity : defaults.ttl;
    const trust = new Trust(storage, maxStaleness);
    // A cluster passes messages between its nodes unacknowledged, so there a pong proves too little.
    const copies = new Copies(store, trust, link.isCluster ? Math.min(ttl, maxStaleness) : ttl);
    const route = new Route(link, trust, prefix, hostId(storage), maxStaleness);
    const background = new RedisLink(redis, link.timeout, { keepsAlive: false });
    this.#label = `TieredCache ${show(prefix)}`;
    const hearing = new Trouble(link, `${this.#label} cannot prove its copies fresh`);
    const storing = new Trouble(link, `${this.#label} could not store a load`);
    this.#troubles = [hearing, storing];
    const remote = new Remote({ link, background, copies, route, trouble: storing, prefix });
    this.#reader = reader;
    this.#trust = trust;
    this.#tier = {
      trust,
      copies,
      remote,
      codec: codec as ValueCodec<unknown>,
      maxStaleness,
      lease,
    };
    this.#expiry = new Expiry(defaults);
    this.#startEnd = now() + Math.min(START_MS, link.timeout / 2);
    const post = { trust, copies, route, channel: remote.channel, maxStaleness };
    this.#subscriber = new Subscriber({ ...post, link: background, trouble: hearing });
    storage.onClose(TieredCache.#closer(this.#tie));
  }

  /** A copy of the key's value, from this host or else from Redis, or `undefined`. */
  get(key: Key): Promise<V | undefined> {
    try {
      const hit = this.#hit(key);
      return hit === undefined ? this.#miss(key, NO_LIMITS) : Promise.resolve(hit);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Stores the value in Redis, and invalidates the key on other hosts. This host sees it at once. */
  async set(key: Key, value: V, options?: WriteOptions): Promise<void> {
    const ownKey = ownKeyOf(key);
    const ttl = this.#expiry.of(options);
    const { codec } = this.#tier;
    const payload = codec.encodeCompatible(value);
    await this.#write(ownKey, parcel(ownKey, { tag: codec.tag, payload }, ttl));
  }

  /** Removes the key everywhere, and resolves to whether Redis had it. */
  async delete(key: Key): Promise<boolean> {
    return this.#write(ownKeyOf(key), undefined);
  }

  /**
   * The key's value. If Redis has none, one caller among all hosts runs its `loader`, and the rest
   * wait. An error is not cached, nor is `undefined`, nor any result if the key was written or
   * deleted during the load or the lease ran out.
   */
  fetch<K extends Key, R extends V | undefined = V>(
    key: K,
    loader: Loader<R, K>,
    options?: TieredFetchOptions,
  ): Promise<V | R> {
    try {
      checkFunction('loader', loader);
      const raw = checkOptions(options, FETCH_OPTIONS);
      const ttl = this.#expiry.requested(options && { ttl: raw.ttl as number });
      const limits = options === undefined ? NO_LIMITS : checkLimits(raw);
      const hit = this.#hit(key);
      if (hit !== undefined) return Promise.resolve(hit);
      const load = { loader: loader as Loader<unknown>, ttl: this.#expiry.jittered(ttl) };
      return this.#miss(key, limits, load) as Promise<V | R>;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** This object's figures, and the state of the host. */
  stats(): TieredCacheStats {
    this.#assertOpen();
    const subscriber = this.#subscriber.isActive;
    const error = this.#troubles[0].error ?? this.#troubles[1].error;
    const trusted = this.#trust.holds();
    return { hits: this.#hits, misses: this.#misses, trusted, subscriber, error };
  }

  /**
   * Fails pending reads with `CLOSED`, frees their leases, and resolves once pending writes have
   * ended. It closes neither `local` nor `redis`. Closing `local` closes this object too.
   */
  close(): Promise<void> {
    if (this.#closing !== undefined) return this.#closing;
    // By then, the writes that waited to start and those that free the leases have been sent.
    this.#closing = Promise.resolve(this.#start).then(() => this.#tier.remote.drain());
    this.#tier.remote.close();
    this.#tie.cache = undefined;
    this.#subscriber.close();
    const message = `${this.#label} was closed during a read. Close it later.`;
    for (const lookup of this.#lookups) lookup.abort(new ShmkitError('ERR_SHMKIT_CLOSED', message));
    return this.#closing;
  }

  static #closer<V>(tie: { cache?: TieredCache<V> }): () => void {
    return () => void tie.cache?.close();
  }

  #assertOpen(): void {
    if (this.#closing === undefined) return;
    throw new ShmkitError(
      'ERR_SHMKIT_CLOSED',
      `${this.#label} is closed, or its local cache is. Make another, or call close() later.`,
    );
  }

  #hit(key: Key): V | undefined {
    this.#assertOpen();
    const value = this.#trust.holds() ? this.#reader.read(key, true) : undefined;
    if (value !== undefined) this.#hits++;
    return value;
  }

  #miss(key: Key, limits: Limits, load?: Load): Promise<V | undefined> {
    return this.#reader.finishLater(this.#lookUp(key, limits, load));
  }

  #lookUp(given: Key, limits: Limits, load?: Load): Promise<V | undefined> {
    const key = ownKeyOf(given);
    this.#misses++;
    const timedOut = () =>
      new ShmkitError(
        'ERR_SHMKIT_TIMEOUT',
        `waited ${limits.timeout} ms for the load of key ${show(key)} of ${this.#label}. ` +
          'Try again, or raise timeout.',
      );
    if (limits.timeout === 0) throw timedOut();
    const id = `${load ? 'fetch' : 'get'} ${identify(key)}`;
    const current = this.#newest.get(id);
    if (current?.isJoinable) return current.join(limits, timedOut) as Promise<V | undefined>;

    const lookup: Lookup = new Lookup(this.#tier, key, () => {
      this.#lookups.delete(lookup);
      if (this.#newest.get(id) === lookup) this.#newest.delete(id);
    });
    this.#lookups.add(lookup);
    this.#newest.set(id, lookup);
    const result = lookup.join(limits, timedOut);
    void lookup.run(load, this.#starting());
    return result as Promise<V | undefined>;
  }

  #write(key: Key, value: Parcel | undefined): Promise<boolean> {
    this.#assertOpen();
    const { remote } = this.#tier;
    const start = this.#starting();
    if (start === undefined) return remote.write(key, value);
    const called = now();
    return start.then(() => remote.write(key, value, now() - called));
  }

  /** What a request must wait for, if anything. Those that wait are sent in the order of the calls. */
  #starting(): Promise<void> | undefined {
    if (this.#start !== undefined || this.#trust.holds()) return this.#start;
    this.#subscriber.look();
    if (now() < this.#startEnd) this.#start = this.#waitForTrust();
    return this.#start;
  }

  async #waitForTrust(): Promise<void> {
    do await delay(1);
    while (this.#closing === undefined && !this.#trust.holds() && now() < this.#startEnd);
    this.#start = undefined;
    this.#startEnd = -Infinity;
  }
}

/** Accepts a key that a cache can hold, and gives one that the caller cannot change. */
function ownKeyOf(given: unknown): Key {
  const key = checkKey(given);
  const bytes = typeof key === 'bigint' ? key.toString(16).length / 2 : storedBytes(key);
  if (bytes <= MAX_KEY_BYTES) return pinned(key);
  throw new ShmkitError(
    'ERR_SHMKIT_TOO_LARGE',
    `key ${show(key)} is too large: a key may take ${MAX_KEY_BYTES} bytes. Use a digest of it.`,
  );
}
