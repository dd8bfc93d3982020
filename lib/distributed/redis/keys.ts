import type { Key } from '../../backend/table';
import { outOfRange, wrongType } from '../../checks/arguments';

const MAX_PREFIX_LENGTH = 256;

/** Braces would end or move the hash tag, and UTF-8 would make all lone surrogates alike. */
const UNSAFE = /[%{}\p{Surrogate}]/gu;

function escaped(text: string): string {
  return text.replace(UNSAFE, (unit) => {
    const code = unit.charCodeAt(0);
    return `%${code > 0xff ? 'u' : ''}${code.toString(16).toUpperCase()}`;
  });
}

function tagOf(key: Key): string {
  if (typeof key === 'string') return `s:${escaped(key)}`;
  if (typeof key === 'number') return `n:${key}`;
  if (typeof key === 'bigint') return `i:${key}`;
  return `b:${Buffer.from(key).toString('hex')}`;
}

/** Accepts the text that a structure's names in Redis start with. */
export function checkPrefix(value: unknown, label = 'prefix'): string {
  if (typeof value === 'string' && value !== '' && value.length <= MAX_PREFIX_LENGTH) return value;
  const allowed = `a string of 1 to ${MAX_PREFIX_LENGTH} characters`;
  throw (typeof value === 'string' ? outOfRange : wrongType)(label, allowed, value);
}

/**
 * The name in Redis of one of the things kept for a key, such as `users:{s:ada}:value`. No two
 * arguments give the same name. The braces hold the key alone, so in a cluster all the roles of a key
 * share a slot, and different keys spread.
 */
export function redisKey(prefix: string, role: string, key: Key): string {
  return `${escaped(prefix)}:{${tagOf(key)}}:${role}`;
}

/** A name like those of {@link redisKey}, which no key has. */
export function unusedKey(prefix: string, role: string): string {
  return `${escaped(prefix)}:{none}:${role}`;
}
