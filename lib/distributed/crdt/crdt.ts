import { inspect, type InspectOptions } from 'node:util';
import { wrongType } from '../../checks/arguments';
import type { Replica } from './replica';

/** Options of every CRDT, and of its `fromJSON`. */
export interface CrdtOptions {
  /**
   * Names this copy, in 1 to 200 characters. Default: a random id, which is always safe. Unless
   * `replicate` carries them, two objects must not write under one id, nor may an object write under
   * an old id without all that was written under it: those writes would be lost in a merge.
   */
  replica?: string;
}

/** A CRDT's whole state as plain data. Equal states give the same text under `JSON.stringify`. */
export interface CrdtJSON {
  /** The name of the class. */
  type: string;
  /** The version of the format. */
  version: number;
  /** The state, in fields that depend on the class. */
  [field: string]: unknown;
}

/** What the five CRDTs have in common. Each is private to one thread. */
export abstract class Crdt {
  readonly #replica: Replica;

  /** @internal */
  protected constructor(replica: Replica) {
    this.#replica = replica;
  }

  /** @internal The inside of a CRDT, or `undefined` for anything else. */
  static replicaOf(value: unknown): Replica | undefined {
    return #replica in Object(value) ? (value as Crdt).#replica : undefined;
  }

  /** The id of this copy. */
  get replica(): string {
    return this.#replica.id;
  }

  /** What the state amounts to. */
  abstract get value(): unknown;

  /**
   * Takes in all that `other`, of the same class, has seen, and leaves `other` as it was. Neither the
   * order of merges nor their repetition affects the result.
   */
  merge(other: this): this {
    const { kind } = this.#replica;
    const theirs = Crdt.replicaOf(other);
    if (theirs?.kind !== kind) {
      const allowed = `another ${kind.name} (${kind.name}.fromJSON makes one from JSON)`;
      throw wrongType('other', allowed, other);
    }
    this.#replica.merge(theirs);
    return this;
  }

  /** A copy of the state, for `fromJSON`. It does not say which replica it came from. */
  toJSON(): CrdtJSON {
    return this.#replica.save() as CrdtJSON;
  }

  /** @internal Fills a new object. */
  protected restore(json: unknown): this {
    this.#replica.restore(json);
    return this;
  }

  /** @internal The value for `console.log`, which must not throw. */
  protected shown(): unknown {
    return this.value;
  }

  /** @internal */
  [inspect.custom](_depth: number, options: InspectOptions): string | this {
    if (!(#replica in this)) return this;
    const fields = { replica: this.replica, value: this.shown() };
    return `${this.#replica.kind.name} ${inspect(fields, options)}`;
  }
}
