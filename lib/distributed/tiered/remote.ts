import { randomInt } from 'node:crypto';
import { ShmkitError } from '../../backend/errors';
import { type Key, NO_TTL } from '../../backend/table';
import type { Stored } from '../../cache/flight';
import { show } from '../../checks/arguments';
import { redisKey } from '../redis/keys';
import { type RedisLink, Script } from '../redis/link';
import type { Copies, Entry, Mark } from './copies';
import { readValue, writeMessage, writeValue } from './format';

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

/** @internal The requests to Redis, and what each does to the host's copies. */
export class Remote {
  readonly channel: string;
  readonly #link: RedisLink;
  readonly #copies: Copies;
  readonly #prefix: string;
  readonly #writes = new Set<Promise<unknown>>();
  /** An id only has to differ from those of other writes that are under way to the same stripe. */
  #lastId = randomInt(2 ** 48 - 1) * 16;

  constructor(link: RedisLink, copies: Copies, prefix: string) {
    this.channel = `${prefix}:invalidations`;
    this.#link = link;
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
    const reply = await this.#link.run(READ, keys, lease ? [lease.id, `${lease.ms}`] : [], spent);
    // A client can be set to give integers as strings.
    if (!Array.isArray(reply)) return reply === null ? undefined : Number(reply);
    const { tag, payload } = readValue(reply[0] as Buffer, key);
    const ttl = Number(reply[1]);
    // Redis measured the ttl after the request was sent, so counting from then errs on the safe side.
    const entry = { tag, payload, deadline: ttl < 0 ? Infinity : time + ttl };
    this.#copies.fill(mark, entry);
    return entry;
  }

  /** Stores a value or, with none, removes the key. Resolves to whether one was removed. */
  write(key: Key, value: Parcel | undefined, lease?: Lease, spent = 0): Promise<boolean> {
    const write = this.#write(key, value, lease, spent);
    const forget = () => this.#writes.delete(write);
    this.#writes.add(write);
    write.then(forget, forget);
    return write;
  }

  /** Resolves once the writes that are under way have ended, one way or the other. */
  async drain(): Promise<void> {
    await Promise.allSettled(this.#writes);
  }

  async #write(key: Key, value: Parcel | undefined, lease: Lease | undefined, spent: number) {
    const id = ++this.#lastId;
    const ttl = value === undefined || value.ttl === Infinity ? '' : `${value.ttl}`;
    const message = writeMessage({ id, key });
    const args = [this.channel, message, lease?.id ?? '', value?.bytes ?? '', ttl];
    const write = this.#copies.beginWrite(key, id);
    let reply;
    try {
      reply = await this.#link.run(WRITE, this.#keys(key), args, spent);
    } catch (error) {
      this.#copies.endWrite(write, undefined);
      throw error;
    }
    if (reply === null) return false;
    this.#copies.endWrite(write, value && { ...value.stored, deadline: write.time + value.ttl });
    return Number(reply) === 1;
  }

  #keys(key: Key) {
    return [redisKey(this.#prefix, 'value', key), redisKey(this.#prefix, 'lease', key)];
  }
}
