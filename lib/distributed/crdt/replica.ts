import { ShmkitError } from '../../backend/errors';
import { nodeCrypto } from '../../backend/node-crypto';
import { checkOptions, show, wrongType } from '../../checks/arguments';
import { checkId } from './json-checks';
import type { Body, Part, State } from './state';

/** The version of the JSON of all five types. */
export const VERSION = 1;

const MAX_ID_LENGTH = 200;

/** One of the five types. */
export interface Kind<S extends State = State> {
  readonly name: string;
  empty(): S;
}

/** Is told of changes that did not come through it. */
export interface Watcher {
  changed(part: Part): void;
}

/** 96 random bits in 16 characters. */
export function uniqueId(): string {
  return nodeCrypto().randomBytes(12).toString('base64url');
}

/** A state with the identity that writes to it: what a CRDT object and `replicate` share. */
export class Replica<S extends State = State> {
  readonly kind: Kind<S>;
  readonly state: S;
  readonly id: string;
  /** What its writes are counted under. Two objects that write under one id lose writes. */
  writer: string;
  watcher: Watcher | undefined;
  #writerIsUnique: boolean;
  /** Whether state has come in or gone out. Until then, all that it holds is known only here. */
  #hasMet = false;

  constructor(kind: Kind<S>, options: unknown) {
    const { replica } = checkOptions(options, ['replica']);
    this.kind = kind;
    this.state = kind.empty();
    this.#writerIsUnique = replica === undefined;
    this.id = replica === undefined ? uniqueId() : checkId('replica', replica, MAX_ID_LENGTH);
    this.writer = this.id;
  }

  /** Moves to a writer's id that no earlier life of this replica can have used. */
  makeWriterUnique(): void {
    if (this.#writerIsUnique) return;
    this.#writerIsUnique = true;
    this.writer = `${this.id}#${uniqueId()}`;
    // Writes that another replica may have seen would count twice under a second id.
    if (!this.#hasMet) this.state.rename?.(this.id, this.writer);
  }

  merge(other: Replica<S>): void {
    const parts = new Set<Part>();
    // Its own parts too: a set's element is removed by being absent from the other.
    for (const holder of [this.state, other.state]) {
      for (const part of holder.parts()) if (this.state.differs(other.state, part)) parts.add(part);
    }
    this.state.join(other.state, parts);
    this.#hasMet = other.#hasMet = true;
    for (const part of parts) this.watcher?.changed(part);
  }

  save(): Body {
    this.#hasMet = true;
    const body = this.state.write(new Set(this.state.parts()));
    return { type: this.kind.name, version: VERSION, ...body };
  }

  restore(json: unknown): void {
    const { name } = this.kind;
    if (typeof json !== 'object' || json === null || Array.isArray(json)) {
      throw wrongType('json', 'the object that toJSON or JSON.parse gave', json);
    }
    const { type, version, ...body } = json as Body;
    try {
      if (typeof type !== 'string') throw wrongType('type', 'a string', type);
      if (typeof version !== 'number') throw wrongType('version', 'a number', version);
      if (type !== name || version !== VERSION) {
        throw new ShmkitError(
          'ERR_SHMKIT_MISMATCH',
          `the JSON is of type ${show(type)}, version ${version}, and ${name}.fromJSON reads ` +
            `'${name}', version ${VERSION}. Use the class and the release that wrote it.`,
        );
      }
      this.state.read(body);
    } catch (cause) {
      if (cause instanceof ShmkitError) throw cause;
      const message = `the JSON is not a valid ${name}: ${(cause as Error).message}`;
      throw new ShmkitError('ERR_SHMKIT_CORRUPT', message, { cause });
    }
    this.#hasMet = true;
  }
}
