import { randomInt } from 'node:crypto';
import { ShmkitError } from '../../backend/errors';
import { type Key, NO_TTL } from '../../backend/table';
import type { Stored } from '../../cache/flight';
import { show } from '../../checks/arguments';
import { now } from '../../sync/alarms';
import { delay } from '../../sync/timers';
import { redisKey } from '../redis/keys';
import { type RedisLink, Script } from '../redis/link';
import type { Copies, Entry, Mark } from './copies';
import { readValue, writeMessage, writeValue } from './format';
import type { Route } from './route';
import type { Trouble } from './trouble';

/** What Redis takes in one argument, unless it is configured otherwise. */
const MAX_VALUE_BYTES = 512 * 2 ** 20;

// Gives the value and its ttl. Failing that, with a lease id: 0 if the lease is now the caller's, or
// else the milliseconds that it has left.
const READ = new Script(`
local value = redis.call('GET', KEYS[1])
if value then return {value, redis.call('PTTL', KEYS[1])} end
local id, lease = ARGV[1], ARGV[2]
if not id then return false end
if redis.call('SET', KEYS[2], id, 'NX', 'PX', lease) then return 0 end
return math.max(redis.call('PTTL', KEYS[2]), 1)
`);

// Stores the value, or deletes the key if it is empty, and voids the lease. With a lease id, it gives
// nil and does nothing unless that still holds the lease. An error does not undo a script's earlier
// commands, so the message goes first: no write can be left unannounced.
const WRITE = new Script(`
local channel, message, id, value, ttl = unpack(ARGV)
if id ~= '' and redis.call('GET', KEYS[2]) ~= id then return false end
redis.call('PUBLISH', channel, message)
local removed = 0
if value == '' then
  removed = redis.call('DEL', KEYS[1])
elseif ttl == '' then
  redis.call('SET', KEYS[1], value)
else
  redis.call('SET', KEYS[1], value, 'PX', ttl)
end
redis.call('DEL', KEYS[2])
return removed
`);

// Ends a lease, even if Redis is out of memory or forbids the channel. The message wakes the waiters.
const RELEASE = new Script(`
if redis.call('GET', KEYS[1]) ~= ARGV[3] then return 0 end
redis.call('DEL', KEYS[1])
redis.pcall('PUBLISH', ARGV[1], ARGV[2])
return 1
`);

/** The first pause between attempts to end a lease, which then doubles. */
const FIRST_RETRY_MS = 50;

/** @internal A value that is ready to be sent. Nobody else can change its bytes. */
export interface Parcel {
  readonly bytes: Buffer;
  readonly stored: Stored;
  /** Whole milliseconds, or Infinity. */
  readonly ttl: number;
}

/** @internal Takes a ttl as a table does. */
export function parcel(key: Key, { tag, payload }: Stored, ttl: number): Parcel {
  const length = typeof payload === 'number' ? 8 : payload.length;
  const bytes = length > MAX_VALUE_BYTES ? undefined : writeValue({ tag, payload });
  if (bytes === undefined || bytes.length > MAX_VALUE_BYTES) {
    throw new ShmkitError(
      'ERR_SHMKIT_TOO_LARGE',
      `the value for key ${show(key)} is too large for Redis, which takes 512 MB. Store less.`,
    );
  }
  const own = typeof payload === 'object' ? bytes.subarray(bytes.length - length) : payload;
  return { bytes, stored: { tag, payload: own }, ttl: ttl === NO_TTL ? Infinity : Math.ceil(ttl) };
}

/** A bid for the right to load a key. */
export interface Lease {
  readonly id: string;
  readonly ms: number;
}

/** @internal What the requests of one object go through. */
export interface Means {
  readonly link: RedisLink;
  /** Its calls do not keep the process alive. */
  readonly background: RedisLink;
  readonly copies: Copies;
  readonly route: Route;
  readonly trouble: Trouble;
  readonly prefix: string;
}

/** @internal The requests to Redis, and what each does to the host's copies. */
export class Remote {
  readonly channel: string;
  readonly #link: RedisLink;
  readonly #background: RedisLink;
  readonly #route: Route;
  readonly #trouble: Trouble;
  #isClosed = false;
  readonly #copies: Copies;
  readonly #prefix: string;
  readonly #writes = new Set<Promise<unknown>>();
  /** An id only has to differ from those of other writes that are under way to the same stripe. */
  #lastId = randomInt(2 ** 48 - 1) * 16;

  constructor({ link, background, copies, route, trouble, prefix }: Means) {
    this.channel = `${prefix}:invalidations`;
    this.#link = link;
    this.#background = background;
    this.#route = route;
    this.#trouble = trouble;
    this.#copies = copies;
    this.#prefix = prefix;
  }

  /**
   * The key's entry, which is also copied. If there is none: `undefined`, or with a lease 0 if that
   * was granted, and else the milliseconds left of somebody else's. `spent` is off the timeout.
   */
  async read(
    mark: Mark,
    lease: Lease | undefined,
    spent: number,
  ): Promise<Entry | number | undefined> {
    const { key, time } = mark;
    const keys = lease ? this.#keys(key) : [redisKey(this.#prefix, 'value', key)];
    const checking = this.#route.confirm(spent);
    const reply = await this.#link.run(READ, keys, lease ? [lease.id, `${lease.ms}`] : [], spent);
    if (checking !== undefined) await checking;
    if (!this.#route.isKnown && !this.#isClosed) await this.#route.confirm();
    // A client can be set to give integers as strings.
    if (!Array.isArray(reply)) return reply === null ? undefined : Number(reply);
    const { tag, payload } = readValue(reply[0] as Buffer, key);
    const ttl = Number(reply[1]);
    // Redis measured the ttl after the request was sent, so counting from then errs on the safe side.
    const entry = { tag, payload, deadline: ttl < 0 ? Infinity : time + ttl };
    const copy = this.#limited(entry, time);
    if (copy !== undefined) this.#copies.fill(mark, copy);
    return entry;
  }

  /** Stores a value or, with none, removes the key. Resolves to whether one was removed. */
  write(key: Key, value: Parcel | undefined, spent = 0): Promise<boolean> {
    return this.#track(this.#write(key, value, undefined, spent));
  }

  /** Ends a lease, and stores the value if the lease still held. It never rejects. */
  giveBack(key: Key, value: Parcel | undefined, lease: Lease): Promise<unknown> {
    const recover = async (error: unknown) => {
      if (value !== undefined) this.#trouble.report(error);
      // A server that refused has answered, so the caller's next fetch can find the lease gone.
      if (this.#link.isRefusal(error) && (await this.#release(this.#link, key, lease))) return;
      void this.#keepReleasing(key, lease);
    };
    return this.#track(this.#write(key, value, lease, 0).catch(recover));
  }

  /** From now on the segment may be gone, so the route is not checked, and nothing is retried. */
  close(): void {
    this.#isClosed = true;
  }

  /** Resolves once the writes that are under way have ended, one way or the other. */
  async drain(): Promise<void> {
    await Promise.allSettled(this.#writes);
  }

  #track<Result>(write: Promise<Result>): Promise<Result> {
    const forget = () => this.#writes.delete(write);
    this.#writes.add(write);
    write.then(forget, forget);
    return write;
  }

  async #keepReleasing(key: Key, lease: Lease): Promise<void> {
    const end = now() + lease.ms;
    for (let pause = FIRST_RETRY_MS; !this.#isClosed && now() < end; pause *= 2) {
      if (await this.#release(this.#background, key, lease)) return;
      await delay(Math.min(pause, this.#link.timeout), { ref: false });
    }
  }

  /** Resolves to whether the lease is now gone. */
  #release(link: RedisLink, key: Key, lease: Lease): Promise<boolean> {
    const args = [this.channel, writeMessage({ id: ++this.#lastId, key }), lease.id];
    return link.run(RELEASE, [redisKey(this.#prefix, 'lease', key)], args).then(
      () => true,
      () => false,
    );
  }

  /** The entry as it may be copied, given the server that it came from. */
  #limited(entry: Entry, time: number): Entry | undefined {
    const { life } = this.#route;
    if (life === Infinity) return entry;
    return life > 0 ? { ...entry, deadline: Math.min(entry.deadline, time + life) } : undefined;
  }

  async #write(key: Key, value: Parcel | undefined, lease: Lease | undefined, spent: number) {
    const id = ++this.#lastId;
    const ttl = value === undefined || value.ttl === Infinity ? '' : `${value.ttl}`;
    const message = writeMessage({ id, key });
    const args = [this.channel, message, lease?.id ?? '', value?.bytes ?? '', ttl];
    const write = this.#copies.beginWrite(key, id);
    const checking = this.#isClosed ? undefined : this.#route.confirm(spent);
    let reply;
    try {
      reply = await this.#link.run(WRITE, this.#keys(key), args, spent);
    } catch (error) {
      this.#copies.endWrite(write, undefined);
      throw error;
    }
    if (reply === null) return false;
    if (value !== undefined) this.#trouble.clear();
    // A failed check costs only the copy.
    if (checking !== undefined) await checking.catch(() => undefined);
    const entry = value && { ...value.stored, deadline: write.time + value.ttl };
    this.#copies.endWrite(write, entry && this.#limited(entry, write.time));
    return Number(reply) === 1;
  }

  #keys(key: Key) {
    return [redisKey(this.#prefix, 'value', key), redisKey(this.#prefix, 'lease', key)];
  }
}
