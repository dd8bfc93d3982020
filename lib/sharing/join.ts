// The three ways to a segment: `new X(options)`, `X.open(name)` and `X.from(handle)`. All go
// through the class's constructor, so that a subclass is set up in the same way by each.

import { nodeCrypto } from '../backend/node-crypto';
import { ShmkitError } from '../backend/errors';
import { active } from '../backend/loader';
import type { NameRequest, Segment } from '../backend/segment';
import {
  checkBoolean,
  checkNumber,
  checkOptions,
  checkRecord,
  type RawOptions,
} from '../checks/arguments';
import {
  type Configuration,
  type Kind,
  type Layout,
  readDescriptor,
  writeDescriptor,
} from './descriptor';
import { checkHandle, type HandleContents } from './handle';
import { checkName, segmentDirectory } from './names';
import { Participant } from './participant';
import { SharedStorage } from './shared-storage';

const DEFAULT_LOCK_TIMEOUT = 5000;

/** Marks options that come from `open` (with a name) or `from` (with a handle). */
const EXISTING = Symbol('existing structure');

/** Marks options that may not attach to a structure that is there already. */
const CREATE = Symbol('new structure');

type Access = Pick<NameRequest, 'lockTimeout' | 'allowUnshared'>;

/** The constructor options that stand for `X.open(name, options)`. */
export function byName(name: unknown, options: unknown): never {
  return { ...checkRecord('options', options), [EXISTING]: checkName(name) } as never;
}

/** The constructor options that stand for `X.from(handle, options)`. */
export function byHandle(handle: unknown, options: unknown): never {
  return { ...checkRecord('options', options), [EXISTING]: checkHandle(handle) } as never;
}

/** The same constructor options, but a name that is in use is `MISMATCH`. */
export function mustCreate(options: RawOptions): never {
  return { ...options, [CREATE]: true } as never;
}

/** Whether constructor options came from {@link byName} or {@link byHandle}. */
export function isExisting(options: unknown): boolean {
  return EXISTING in Object(options);
}

/** Checks a constructor's options, and creates or finds the segment that they describe. */
export function join<L extends Layout>(kind: Kind<L>, rawOptions: unknown): SharedStorage<L> {
  const existing = (rawOptions as { [EXISTING]?: string | HandleContents } | null)?.[EXISTING];
  const options = checkOptions(rawOptions, [
    ...(existing === undefined ? ['name', ...kind.options] : []),
    ...(kind.localOptions ?? []),
    'lockTimeout',
    ...(typeof existing === 'object' ? [] : ['allowUnshared']),
  ]);
  const access = checkAccess(options);

  if (typeof existing === 'string') {
    return admit(kind, findByName(kind, existing, access), existing, access, {});
  }
  if (existing !== undefined) {
    const { name, defaults } = existing;
    return admit(kind, findByHandle(existing, access), name, access, { defaults });
  }

  const name = options.name === undefined ? undefined : checkName(options.name);
  const limit = active.maxPayloadBytes[name === undefined ? 'unnamed' : 'named'];
  const configuration = kind.configure(options, limit);
  // A segment has its creator's descriptor, so a unique one tells whether this call created it.
  const nonce = name !== undefined && CREATE in options ? uniqueText() : undefined;
  const blueprint = {
    descriptor: writeDescriptor(kind, configuration, nonce),
    payloadBytes: kind.payloadBytes(configuration.layout),
  };
  const participant =
    name === undefined
      ? Participant.create(active.createUnnamed(blueprint))
      : Participant.adopt(active.joinNamed(nameRequest(name, access), blueprint) as Segment);
  if (nonce !== undefined && participant.segment.descriptor !== blueprint.descriptor) {
    participant.release();
    throw new ShmkitError(
      'ERR_SHMKIT_MISMATCH',
      `"${name}" exists already, and filling it would overwrite its contents. ` +
        `Attach to it with ${kind.name}.open(name), or use another name.`,
    );
  }
  return admit(kind, participant, name, access, configuration);
}

function uniqueText(): string {
  return nodeCrypto().randomUUID();
}

/** Checks `lockTimeout` and `allowUnshared`. */
export function checkAccess(options: RawOptions): Access {
  const { lockTimeout = DEFAULT_LOCK_TIMEOUT, allowUnshared = false } = options;
  return {
    lockTimeout: checkNumber('lockTimeout', lockTimeout, 0, Infinity),
    allowUnshared: checkBoolean('allowUnshared', allowUnshared),
  };
}

function nameRequest(name: string, access: Access): NameRequest {
  return { name, directory: segmentDirectory(), ...access };
}

function findByName(kind: Kind, name: string, access: Access): Participant {
  const segment = active.joinNamed(nameRequest(name, access));
  if (segment !== undefined) return Participant.adopt(segment);
  throw new ShmkitError(
    'ERR_SHMKIT_NOT_FOUND',
    `nothing named "${name}" is open. Create it first with new ${kind.name}({ name }), keep it ` +
      'open, and give every process the same SHMKIT_DIR.',
  );
}

function findByHandle({ id, name, locator }: HandleContents, access: Access): Participant {
  const held = Participant.retain(id);
  if (held !== undefined) return held;
  const segment =
    'buffer' in locator
      ? active.joinBuffer(locator.buffer)
      : active.joinNamed({ ...locator, ...access });
  if (segment?.id === id) return Participant.adopt(segment);
  segment?.close();
  throw new ShmkitError(
    'ERR_SHMKIT_NOT_FOUND',
    `the structure behind this handle${name === undefined ? '' : `, "${name}",`} is gone. ` +
      'Keep it open until every receiver has called from().',
  );
}

function admit<L extends Layout>(
  kind: Kind<L>,
  participant: Participant,
  name: string | undefined,
  { lockTimeout }: Access,
  wanted: Partial<Configuration<L>>,
): SharedStorage<L> {
  try {
    const found = readDescriptor(participant.segment, name, kind, wanted.layout);
    return new SharedStorage(participant, {
      kindName: kind.name,
      name,
      layout: found.layout,
      defaults: { ...found.defaults, ...wanted.defaults },
      lockTimeout,
    });
  } catch (error) {
    participant.release();
    throw error;
  }
}
