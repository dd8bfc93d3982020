// A container is a structure that is private unless it is given `shared: true` or a name.

import { allocatePrivate } from '../backend/allocate';
import { active } from '../backend/loader';
import type { PayloadMemory } from '../backend/segment';
import { checkBoolean, checkOptions, checkRecord, wrongType } from '../checks/arguments';
import type { Kind, Layout } from './descriptor';
import { checkAccess, isExisting, join, mustCreate } from './join';
import { LocalStorage } from './local-storage';
import { type SharedOptions, SharedStructure } from './shared-structure';
import type { Scope, Storage } from './storage';

/** Options of every container's constructor, and of its `fromBytes`. */
export interface ContainerOptions extends SharedOptions {
  /** Puts it in shared memory, so that it has a `handle`. A `name` implies it. Default false. */
  shared?: boolean;
}

/** @internal The names in {@link ContainerOptions}. */
export const SHARING_OPTIONS = ['name', 'shared', 'lockTimeout', 'allowUnshared'];

/** The most that one typed array can cover on Node 20. */
const MAX_PRIVATE_BYTES = 2 ** 32;

/** Marks options that come from {@link within}. */
const WITHIN = Symbol('part of another container');

interface Part {
  readonly memory: PayloadMemory;
  readonly scope: Scope;
}

/**
 * @internal The constructor options for a container over `memory`, which another one owns. Like a
 * typed array, it is not told when the owner closes, and that memory stays safe to touch.
 */
export function within(memory: PayloadMemory, scope: Scope, layout: Layout): never {
  return { ...layout, [WITHIN]: { memory, scope } } as never;
}

/**
 * @internal The constructor options for a container that the caller is about to fill, as in
 * `X.fromBytes(bytes, options)`. A name that is in use is `MISMATCH`, so no live data is overwritten.
 */
export function toFill(options: unknown, own: object): never {
  return mustCreate({ ...checkOptions(options, SHARING_OPTIONS), ...own });
}

/** @internal As `join`, for a container. Takes what `byName` and `byHandle` return too. */
export function allocate<L extends Layout>(kind: Kind<L>, rawOptions: unknown): Storage<L> {
  if (isExisting(rawOptions)) return join(kind, rawOptions);
  const options = checkRecord('options', rawOptions);
  const part = (options as { [WITHIN]?: Part })[WITHIN];
  if (part !== undefined) {
    const { layout } = kind.configure(options, MAX_PRIVATE_BYTES);
    return new LocalStorage(kind, layout, part.memory, part.scope);
  }

  const { name, shared = name !== undefined } = options;
  if (checkBoolean('shared', shared)) {
    const sharedKind: Kind<L> = {
      ...kind,
      options: [...kind.options, 'shared'],
      // JavaScript reaches the payload through one buffer, which limits a named one as well.
      configure: (checked) => kind.configure(checked, active.maxPayloadBytes.unnamed),
    };
    return join(sharedKind, options);
  }
  if (name !== undefined)
    throw wrongType('shared', 'true or left out when there is a name', shared);
  checkAccess(
    checkOptions(options, [...kind.options, ...(kind.localOptions ?? []), ...SHARING_OPTIONS]),
  );
  const { layout } = kind.configure(options, MAX_PRIVATE_BYTES);
  const buffer = allocatePrivate(kind.payloadBytes(layout));
  return new LocalStorage(kind, layout, { buffer, byteOffset: 0 }, 'private');
}

/** What all containers have in common. A private one has the scope `'private'` and no `handle`. */
export abstract class Container extends SharedStructure<Scope> {
  /** The bytes of memory that its contents take, without the header of a shared one. */
  get byteLength(): number {
    return super.stats().usedBytes;
  }

  /** A copy of the contents that the class's `fromBytes` reads, on any backend and machine. */
  abstract toBytes(): Uint8Array;
}
