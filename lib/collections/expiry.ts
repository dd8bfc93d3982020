import { MAX_TTL, NO_TTL } from '../backend/table';
import { badNumber, checkNumber, checkOptions, type RawOptions } from '../checks/arguments';
import type { Defaults } from '../sharing/descriptor';

/** Options of a write. */
export interface WriteOptions {
  /** Milliseconds until the entry expires, or `Infinity`. Default: the structure's `ttl`. */
  ttl?: number;
}

const WRITE_OPTIONS = ['ttl'];

/** Accepts a time to live, and returns it as a table takes it. */
export function checkTtl(label: string, ttl: unknown, lowest = 'above 0'): number {
  if (typeof ttl === 'number' && ttl > 0 && ttl <= MAX_TTL) return ttl;
  if (ttl === Infinity) return NO_TTL;
  throw badNumber(label, `milliseconds, ${lowest} and at most 100 years, or Infinity`, ttl);
}

/** Checks a constructor's `ttl` and `ttlJitter`. */
export function checkExpiry({ ttl = Infinity, ttlJitter = 0 }: RawOptions): Defaults {
  return { ttl: checkTtl('ttl', ttl), ttlJitter: checkNumber('ttlJitter', ttlJitter, 0, 1) };
}

/** Decides how long each write lives. */
export class Expiry {
  readonly #ttl: number;
  readonly #jitter: number;

  /** Takes what {@link checkExpiry} returned. */
  constructor({ ttl, ttlJitter }: Defaults) {
    this.#ttl = ttl;
    this.#jitter = ttlJitter;
  }

  /** The ttl of one write. */
  of(options: WriteOptions | undefined): number {
    return this.jittered(this.requested(options));
  }

  /** The ttl that a write's options ask for, before jitter. */
  requested(options: WriteOptions | undefined): number {
    if (options === undefined) return this.#ttl;
    const { ttl } = checkOptions(options, WRITE_OPTIONS);
    return ttl === undefined ? this.#ttl : checkTtl('ttl', ttl);
  }

  /** Shortens a ttl at random. The factor is never 0, which would mean no expiry. */
  jittered(ttl: number): number {
    return this.#jitter === 0 ? ttl : ttl * (1 - this.#jitter * Math.random());
  }
}
