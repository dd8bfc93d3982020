// All the flags are one JSON text in a versioned cell: [[flag, percent, [user, ...]], ...]. Each
// object parses it once a version, so a check is one atomic load and then private look-ups.

import { cellBytes, UNWRITTEN, ValueCell } from '../atomics/value-cell';
import { ShmkitError } from '../backend/errors';
import type { Key } from '../backend/table';
import { show, wrongType } from '../checks/arguments';
import { checkSize, formatSize, type Size } from '../checks/size';
import { storedBytes } from '../checks/stored-bytes';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import type { SharedStorage } from '../sharing/shared-storage';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SharedStructure,
  SUMMARY,
} from '../sharing/shared-structure';
import type { SharedStats } from '../sharing/storage';
import { admits, type Audience, checkRule, type FlagRule, spellUser } from './flag-rule';

/** Options of `new FeatureFlags`. */
export interface FeatureFlagsOptions extends SharedOptions {
  /** The most stored bytes of all rules together, from 1 KB to 16 MB. Twice as much is reserved. */
  maxBytes: Size;
}

/** The figures of a set of flags. */
export interface FeatureFlagsStats extends SharedStats {
  /** The number of flags, on or off. */
  size: number;
}

type Flags = ReadonlyMap<string, Audience>;
type Row = [flag: string, percent: number, users: string[]];

const LEAST_USER_BYTES = '"bytes:",'.length;

const KIND: Kind<{ maxBytes: number }> = {
  name: 'FeatureFlags',
  version: 1,
  options: ['maxBytes'],
  configure: ({ maxBytes }) => ({
    layout: { maxBytes: checkSize('maxBytes', maxBytes, 2 ** 10, 2 ** 24) },
  }),
  payloadBytes: ({ maxBytes }) => cellBytes(maxBytes),
};

function checkFlag(flag: unknown): void {
  if (typeof flag !== 'string') throw wrongType('flag', 'a string', flag);
}

function checkUser(user: unknown): string | undefined {
  return user === undefined ? user : spellUser('user', user);
}

function stringify(flags: Flags): string {
  const rows = Array.from(flags, ([flag, { percent, users }]): Row => [flag, percent, [...users]]);
  return JSON.stringify(rows);
}

function parse(text: string): Flags {
  const rows = JSON.parse(text) as Row[];
  return new Map(rows.map(([flag, percent, users]) => [flag, { percent, users: new Set(users) }]));
}

/** Switches that every worker sees at once: for everybody, for named users, or for a percentage. */
export class FeatureFlags extends SharedStructure {
  readonly #storage: SharedStorage<{ maxBytes: number }>;
  /** Throws `CLOSED` once this object is closed. */
  #cell: ValueCell;
  #parsed: Flags = new Map();
  #parsedVersion = UNWRITTEN;

  /** Creates it with no flags, or attaches to the one of that name. */
  constructor(options: FeatureFlagsOptions) {
    const storage = join(KIND, options);
    super(storage);
    this.#storage = storage;
    this.#cell = new ValueCell(storage, storage.terms.layout.maxBytes);
    storage.onClose((closed) => (this.#cell = closed));
  }

  /** Attaches to the flags of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): FeatureFlags {
    return new this(byName(name, options));
  }

  /** Attaches to the flags that a handle came from. */
  static from(handle: Handle, options?: FromOptions): FeatureFlags {
    return new this(byHandle(handle, options));
  }

  /** Replaces the flag's whole rule, or throws `FULL` and leaves the old one. */
  set(flag: string, rule: FlagRule): this {
    checkFlag(flag);
    const audience = checkRule(rule, (users) => this.#checkRoom(flag, users * LEAST_USER_BYTES));
    while (!this.#replace(flag, new Map(this.#current()).set(flag, audience)));
    return this;
  }

  /** Forgets a flag, and returns whether it was there. */
  delete(flag: string): boolean {
    checkFlag(flag);
    for (;;) {
      const flags = new Map(this.#current());
      if (!flags.delete(flag)) return false;
      if (this.#replace(flag, flags)) return true;
    }
  }

  /** Whether the flag is on for the user; without one, for everybody. An unknown flag is off. */
  isEnabled(flag: string, user?: Key): boolean {
    checkFlag(flag);
    const spelled = checkUser(user);
    const audience = this.#current().get(flag);
    return audience !== undefined && admits(audience, flag, spelled);
  }

  /** The flags that are on for the user, or else for everybody, at one instant. They are sorted. */
  active(user?: Key): string[] {
    const spelled = checkUser(user);
    const names: string[] = [];
    for (const [flag, audience] of this.#current()) {
      if (admits(audience, flag, spelled)) names.push(flag);
    }
    return names.sort();
  }

  /** The current figures. `usedBytes` is what counts against `maxBytes`. */
  override stats(): FeatureFlagsStats {
    return { ...super.stats(), usedBytes: this.#cell.length, size: this.#current().size };
  }

  /** @internal */
  [SUMMARY](): object {
    return { flags: [...this.#current().keys()] };
  }

  #current(): Flags {
    if (this.#cell.version !== this.#parsedVersion) {
      const { version, payload } = this.#cell.read();
      this.#parsed = parse(payload as string);
      this.#parsedVersion = version;
    }
    return this.#parsed;
  }

  /** Commits a changed copy of the current flags. False if somebody else wrote meanwhile. */
  #replace(changed: string, flags: Flags): boolean {
    const text = stringify(flags);
    this.#checkRoom(changed, storedBytes(text));
    const version = this.#cell.write(this.#cell.prepare(0, text), this.#parsedVersion);
    if (version === undefined) return false;
    this.#parsed = flags;
    this.#parsedVersion = version;
    return true;
  }

  #checkRoom(flag: string, bytes: number): void {
    const { maxBytes } = this.#storage.terms.layout;
    if (bytes <= maxBytes) return;
    throw new ShmkitError(
      'ERR_SHMKIT_FULL',
      `${this.#storage.label} has no room for the rule of ${show(flag)} within its maxBytes of ` +
        `${formatSize(maxBytes)}. Delete flags, list fewer users, or raise maxBytes.`,
    );
  }
}
