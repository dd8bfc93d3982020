import { ShmkitError } from '../backend/errors';
import type { HandleContents } from '../sharing/handle';
import type { OpenOptions, SharedStructure } from '../sharing/shared-structure';
import type { Entry } from './survey';

/** The package's exports. A descriptor's kind is the name of the class that opens it. */
export type Library = Readonly<Record<string, unknown>>;

/** A structure's figures at one time. */
export interface Reading {
  /** Differs for a later structure of the same name. */
  readonly id: string;
  readonly stats: Readonly<Record<string, unknown>>;
}

interface Opener {
  open?(name: string, options: OpenOptions): SharedStructure;
}

/** How long the inspector waits for a process that is paused, in milliseconds. */
export const PATIENCE = 1000;

/** For kinds whose main figure is a property, and not in `stats()`: its label and its name. */
const HEADLINES: Readonly<Record<string, readonly [string, string] | undefined>> = {
  Counter: ['value', 'bigValue'],
  AtomicFlag: ['value', 'value'],
  BloomFilter: ['estimatedErrorRate', 'estimatedErrorRate'],
  CountingBloomFilter: ['estimatedErrorRate', 'estimatedErrorRate'],
};

function headline(kind: string, structure: object): object {
  const [label, property] = HEADLINES[kind] ?? [];
  if (label === undefined || property === undefined) return {};
  const value: unknown = Reflect.get(structure, property);
  if (typeof value !== 'bigint') return { [label]: value };
  return { [label]: Number.isSafeInteger(Number(value)) ? Number(value) : String(value) };
}

/** Joins a live structure for just this call, so that watching it does not keep it alive. */
export function readFigures(library: Library, { name, kind = '', problem }: Entry): Reading {
  const opener = library[kind] as Opener | undefined;
  if (opener?.open === undefined) {
    const why = problem ?? `this release of shmkit exports no ${kind}`;
    throw new ShmkitError(
      'ERR_SHMKIT_MISMATCH',
      `cannot read "${name}": ${why}. Run the inspector of the release that the service uses.`,
    );
  }
  const structure = opener.open(name, { lockTimeout: PATIENCE });
  try {
    const { id } = structure.handle as HandleContents;
    return { id, stats: { ...structure.stats(), ...headline(kind, structure) } };
  } finally {
    structure.close();
  }
}
