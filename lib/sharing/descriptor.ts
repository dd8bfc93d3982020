import { ShmkitError } from '../backend/errors';
import type { Segment } from '../backend/segment';
import { type RawOptions, show } from '../checks/arguments';

/** The options that decide where things are in memory. All users of a segment must agree. */
export type Layout = Readonly<Record<string, string | number | boolean | undefined>>;

/** Settings that each object has for itself, and that `open` and `from` inherit. All finite. */
export type Defaults = Readonly<Record<string, number>>;

/** What a constructor's options come to, once checked. */
export interface Configuration<L extends Layout = Layout> {
  readonly layout: L;
  readonly defaults?: Defaults;
}

/** All that the sharing machinery needs to know about one class of structure. */
export interface Kind<L extends Layout = Layout> {
  /** The class's public name. Spelled out, because subclasses and minifiers change `name`. */
  readonly name: string;
  /** Raised whenever the payload or the layout changes meaning. */
  readonly version: number;
  /** The options that {@link Kind.configure} reads. */
  readonly options: readonly string[];
  /** Options that the class reads itself, and that `open` and `from` take too. */
  readonly localOptions?: readonly string[];
  /** Checks a constructor's options. The payload must come to at most `maxPayloadBytes`. */
  configure(options: RawOptions, maxPayloadBytes: number): Configuration<L>;
  payloadBytes(layout: L): number;
}

/** What a segment says that it holds. */
interface Descriptor<L extends Layout> extends Configuration<L> {
  readonly kind: string;
  readonly version: number;
  /** Covers the layout and the defaults, which a class takes on trust. Checked if it is there. */
  readonly checksum?: number;
}

/** FNV-1a. A CRC would make the first constructor of every thread load zlib. */
function checksumOf({ layout, defaults }: Configuration): number {
  const text = JSON.stringify([layout, defaults]);
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash >>> 0;
}

/** The text by which a segment tells later users what it holds. A `nonce` makes it unique. */
export function writeDescriptor(kind: Kind, configuration: Configuration, nonce?: string): string {
  const { name, version } = kind;
  const checksum = checksumOf(configuration);
  return JSON.stringify({ kind: name, version, ...configuration, nonce, checksum });
}

/** What a descriptor says, or `undefined` if it is not one. */
export function parseDescriptor<L extends Layout>(text: string): Descriptor<L> | undefined {
  try {
    const descriptor = JSON.parse(text) as Descriptor<L>;
    return typeof descriptor.kind === 'string' && descriptor.layout ? descriptor : undefined;
  } catch {
    return undefined;
  }
}

function sameLayout(a: Layout, b: Layout): boolean {
  return Object.keys({ ...a, ...b }).every((option) => a[option] === b[option]);
}

function describe(kindName: string, layout: Layout = {}): string {
  const options = Object.entries(layout)
    .filter(([, value]) => value !== undefined)
    .map(([option, value]) => `${option}: ${show(value)}`);
  return options.length === 0 ? kindName : `${kindName} { ${options.join(', ')} }`;
}

/** Returns a segment's configuration, if it is of this kind and has the `wanted` layout. */
export function readDescriptor<L extends Layout>(
  segment: Segment,
  name: string | undefined,
  kind: Kind<L>,
  wanted?: L,
): Configuration<L> {
  const subject = name === undefined ? 'the structure behind this handle' : `"${name}"`;
  const found = parseDescriptor<L>(segment.descriptor);
  if (found !== undefined) {
    if (found.kind !== kind.name || (wanted !== undefined && !sameLayout(found.layout, wanted))) {
      throw new ShmkitError(
        'ERR_SHMKIT_MISMATCH',
        `${subject} exists as ${describe(found.kind, found.layout)}, but was asked for as ` +
          `${describe(kind.name, wanted)}. Use the same class and options everywhere, or another name.`,
      );
    }
    if (found.version !== kind.version) {
      throw new ShmkitError(
        'ERR_SHMKIT_MISMATCH',
        `${subject} has version ${found.version} of the ${kind.name} layout, but this release of ` +
          `shmkit uses version ${kind.version}. Run one release everywhere, or use another name.`,
      );
    }
    const intact = found.checksum === undefined || found.checksum === checksumOf(found);
    if (intact && kind.payloadBytes(found.layout) === segment.payloadBytes) return found;
  }
  throw new ShmkitError(
    'ERR_SHMKIT_CORRUPT',
    `the header of ${subject} is damaged. Close it everywhere and create it again.`,
  );
}
