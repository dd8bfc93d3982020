import type { Key } from '../backend/table';
import { checkBoolean, checkIterable, checkNumber, checkOptions } from '../checks/arguments';
import { checkKey } from '../checks/keys';
import { HASH, hashKey } from '../formats/key-hash';

/** Who has a flag. With neither `users` nor `percent`, an enabled flag is on for everybody. */
export interface FlagRule {
  /** False turns the flag off for everybody, whatever else the rule says. */
  enabled: boolean;
  /** Users who have the flag, whatever the percentage. `1` and `'1'` are different users. */
  users?: Iterable<Key>;
  /** The share of users who have it, from 0 to 100. Raising it takes the flag from nobody. */
  percent?: number;
}

/** @internal A rule that has been checked. Its users are as {@link spellUser} gives them. */
export interface Audience {
  readonly percent: number;
  readonly users: ReadonlySet<string>;
}

/** @internal Accepts a user, and spells it with its type. This text is part of the rollout hash. */
export function spellUser(label: string, user: unknown): string {
  const key = checkKey(user, label);
  if (typeof key === 'object') return `bytes:${Buffer.from(key).toString('hex')}`;
  return `${typeof key}:${key}`;
}

/** @internal Accepts a {@link FlagRule}. `checkCount` may refuse a list of users as it grows. */
export function checkRule(rule: unknown, checkCount: (users: number) => void): Audience {
  const options = checkOptions(rule, ['enabled', 'users', 'percent']);
  const { users: listed = [], percent: share = options.users === undefined ? 100 : 0 } = options;
  const enabled = checkBoolean('enabled', options.enabled);
  const percent = checkNumber('percent', share, 0, 100);
  const users = new Set<string>();
  for (const user of checkIterable('users', listed)) {
    checkCount(users.add(spellUser('each of users', user)).size);
  }
  return enabled ? { percent, users } : { percent: 0, users: new Set() };
}

/**
 * Where a user stands in a flag's rollout, from 0 to just under 100. It must never change, or a
 * new release would move users in and out. With the flag in it, each has its own early users.
 */
function placeOf(flag: string, user: string): number {
  hashKey(`${flag}:${user}`);
  return ((HASH[1] >>> 0) / 2 ** 32) * 100;
}

/** @internal Whether a user, or nobody in particular, is in a flag's audience. */
export function admits({ percent, users }: Audience, flag: string, user?: string): boolean {
  if (percent === 100) return true;
  if (user === undefined) return false;
  return users.has(user) || (percent > 0 && placeOf(flag, user) < percent);
}
