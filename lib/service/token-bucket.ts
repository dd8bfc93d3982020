// What the limiters in shared memory and in Redis have in common: their terms, and their answers.
import { MAX_TTL } from '../backend/table';
import { checkInteger, checkNumber, outOfRange, type RawOptions } from '../checks/arguments';

/** How fast a limiter's buckets fill, and how much they hold. */
export interface RateOptions {
  /** The tokens that a key gets back in each `window`, evenly: an integer from 1 to 10^12. */
  limit: number;
  /** Milliseconds, from 1 to 100 years. */
  window: number;
  /** The tokens in a full bucket, which a key can spend at once. Default: `limit`. */
  burst?: number;
}

/** The answer of a limiter's `consume`. */
export interface RateLimitResult {
  /** Whether the tokens were taken. A denied call takes none. */
  allowed: boolean;
  /** The whole tokens that the key has left. */
  remaining: number;
  /** Whole milliseconds until the key has enough tokens for the same call; 0 if it was allowed. */
  retryAfter: number;
}

const MAX_TOKENS = 1e12;

/** @internal Accepts {@link RateOptions}. */
export function checkRate(options: RawOptions): Required<RateOptions> {
  const limit = checkInteger('limit', options.limit, 1, MAX_TOKENS);
  const window = checkNumber('window', options.window, 1, MAX_TTL);
  const { burst: rawBurst = limit } = options;
  const burst = checkInteger('burst', rawBurst, 1, MAX_TOKENS);
  if ((burst / limit) * window > MAX_TTL) {
    throw outOfRange('burst', 'no more than this limit and window refill in 100 years', burst);
  }
  return { limit, window, burst };
}

/** @internal Accepts the tokens that one call asks for. */
export function checkCost(cost: unknown, burst: number): void {
  checkNumber('cost', cost, 0, burst);
}

/** @internal The answer to a call that found `held` tokens, where one comes back each `interval`. */
export function answer(held: number, cost: number, interval: number): RateLimitResult {
  // Rounding can leave a bucket a hair below empty.
  if (cost <= held || cost === 0) {
    return { allowed: true, remaining: Math.max(0, Math.floor(held - cost)), retryAfter: 0 };
  }
  const retryAfter = Math.ceil((cost - held) * interval);
  return { allowed: false, remaining: Math.max(0, Math.floor(held)), retryAfter };
}
