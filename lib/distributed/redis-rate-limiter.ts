import { ShmkitError } from '../backend/errors';
import type { Key } from '../backend/table';
import { checkOptions, show } from '../checks/arguments';
import { checkKey } from '../checks/keys';
import { shortKey } from '../service/short-key';
import {
  answer,
  checkCost,
  checkRate,
  type RateLimitResult,
  type RateOptions,
} from '../service/token-bucket';
import type { RedisOptions } from './redis/client';
import { checkPrefix, redisKey } from './redis/keys';
import { RedisLink, Script } from './redis/link';

/** Options of `new RedisRateLimiter`. */
export interface RedisRateLimiterOptions extends RateOptions, RedisOptions {
  /** Starts the name of each bucket in Redis: 1 to 256 characters. The same prefix, the same buckets. */
  prefix: string;
}

const OPTIONS = ['redis', 'prefix', 'limit', 'window', 'burst', 'timeout'];

// A bucket is the text "1 <tokens missing> <when, in microseconds>", and an absent one is full.
// Numbers cross as 17 digits, since Redis would cut a Lua number down to an integer.
// This leaves `missing` as of `now`, or nil if the key holds something else.
const READ_BUCKET = `
local interval = tonumber(ARGV[1])
local time = redis.call('TIME')
local now = time[1] * 1000000 + time[2]
local missing, written = 0, now
local stored = redis.pcall('GET', KEYS[1])
if type(stored) == 'table' then
  if not string.find(stored.err, '^WRONGTYPE') then return stored end
  missing = nil
elseif stored then
  local tokens, at = string.match(stored, '^1 (%d[%d.e-]*) (%d+)$')
  missing, written = tonumber(tokens or ''), tonumber(at or '')
  if missing == math.huge then missing = nil end
  if missing then missing = math.max(0, missing - math.max(0, now - written) / 1000 / interval) end
end`;

// After the clock has stepped back, even a denial writes: the bucket then refills from the new time,
// so that its retryAfter is true.
const CONSUME = new Script(`${READ_BUCKET}
if not missing then return false end
local cost = tonumber(ARGV[3])
local held = tonumber(ARGV[2]) - missing
local spends = cost > 0 and cost <= held
if spends then missing = missing + cost end
if spends or now < written then
  local full = string.format('%.0f', math.ceil(now / 1000 + missing * interval))
  redis.call('SET', KEYS[1], string.format('1 %.17g %.0f', missing, now), 'PXAT', full)
end
return string.format('%.17g', held)`);

const RESET = new Script(`${READ_BUCKET}
redis.call('DEL', KEYS[1])
return missing == 0 and 0 or 1`);

/**
 * A token bucket for each key, kept in Redis for all hosts. It answers as `RateLimiter` does, in one
 * atomic round trip and by Redis's clock. It holds nothing open, and so has no `close`.
 */
export class RedisRateLimiter {
  readonly #link: RedisLink;
  readonly #prefix: string;
  readonly #burst: number;
  readonly #interval: number;

  /** Checks the options, and sends nothing yet. */
  constructor(options: RedisRateLimiterOptions) {
    const raw = checkOptions(options, OPTIONS);
    const { limit, window, burst } = checkRate(raw);
    this.#burst = burst;
    this.#interval = window / limit;
    this.#prefix = checkPrefix(raw.prefix);
    this.#link = new RedisLink(raw.redis, raw.timeout);
  }

  /**
   * Takes `cost` tokens, from 0 to `burst`, if the key has them. A cost of 0 only looks. A call that
   * rejects with `TIMEOUT` has taken its cost once or not at all.
   */
  async consume(key: Key, cost = 1): Promise<RateLimitResult> {
    const bucket = this.#bucketOf(key);
    checkCost(cost, this.#burst);
    const terms = [String(this.#interval), String(this.#burst), String(cost)];
    const held = await this.#link.run(CONSUME, [bucket], terms);
    if (held === null) {
      throw new ShmkitError(
        'ERR_SHMKIT_CORRUPT',
        `${show(bucket)} in Redis is not a token bucket; reset the key, or use another prefix`,
      );
    }
    return answer(Number(held.toString()), cost, this.#interval);
  }

  /** Fills the key's bucket, and resolves to whether any tokens were missing. */
  async reset(key: Key): Promise<boolean> {
    const wereMissing = await this.#link.run(
      RESET,
      [this.#bucketOf(key)],
      [String(this.#interval)],
    );
    return Number(wereMissing) === 1;
  }

  #bucketOf(key: Key): string {
    return redisKey(this.#prefix, 'bucket', shortKey(checkKey(key)));
  }
}
