// Chooses the form in which a thread keeps a value that it reads often. From quickest to slowest:
//
//   the value itself   a primitive, or a frozen value that nobody can change
//   a plan             copies a tree, and shares what is frozen; see copier.ts
//   the payload        is decoded for each caller, which saves only the look-up

import type { Payload } from '../backend/table';
import { storedBytes } from '../checks/stored-bytes';
import { ValueCodec } from './codec';
import { type Copier, planCopies, Undecoded } from './copier';
import { freezeData } from './deep-freeze';
import type { TypeCodec, Types } from './options';
import { survey } from './survey';

/** A kept value: `copier` if each caller needs a copy, and otherwise `value`. */
export interface KeptForm {
  readonly value: unknown;
  readonly copier: Copier | undefined;
  /** About how much memory it holds. */
  readonly bytes: number;
}

/** A copier's closure, or a Buffer's objects. */
const PAYLOAD_OVERHEAD_BYTES = 128;

/** The same types, but decoding them runs no user code. */
function leftUndecoded(types: Types): Types {
  const deferred = (type: TypeCodec): TypeCodec => ({
    class: type.class,
    encode: (instance) => type.encode(instance),
    decode: (stored) => new Undecoded(type, stored),
  });
  return Object.fromEntries(Object.entries(types).map(([name, type]) => [name, deferred(type)]));
}

/** Turns payloads into forms that are quick to read. It runs no user code. */
export class Keeper {
  readonly #codec: ValueCodec<unknown>;
  /** Present if there are `types`. */
  readonly #deferring: ValueCodec<unknown> | undefined;
  readonly #frozen: boolean;

  /** `types` are those of the codec. */
  constructor(codec: ValueCodec<unknown>, types: Types | undefined, frozen: boolean) {
    this.#codec = codec;
    this.#deferring = types && new ValueCodec({ types: leftUndecoded(types) });
    this.#frozen = frozen;
  }

  /** The room in which {@link keep} is sure to find a form. */
  leastBytes(payload: Payload): number {
    return PAYLOAD_OVERHEAD_BYTES + storedBytes(payload);
  }

  /** The quickest form that takes at most `room` bytes, if any does. */
  keep(tag: number, payload: Payload, room: number): KeptForm | undefined {
    const bytes = this.leastBytes(payload);
    if (bytes > room) return undefined;
    const codec = this.#codec;
    const decoder = this.#deferring ?? (codec.runsUserCode(tag) ? undefined : codec);
    const form = decoder && this.#formOf(decoder.decodeCopy(tag, payload), bytes, room);
    return form ?? { value: undefined, copier: this.#decoding(tag, payload), bytes };
  }

  #formOf(value: unknown, payloadBytes: number, room: number): KeptForm | undefined {
    if (typeof value !== 'object' || value === null) {
      const bytes = typeof value === 'string' ? storedBytes(value) : payloadBytes;
      return bytes <= room ? { value, copier: undefined, bytes } : undefined;
    }
    const found = survey(value);
    // Its strings may be slices that keep the payload alive, or copies at two bytes a character.
    const bytes = found.bytes + 2 * payloadBytes;
    if (bytes > room) return undefined;
    if (this.#frozen && found.isFreezable) {
      return { value: freezeData(value), copier: undefined, bytes };
    }
    const copier = found.isTree ? planCopies(value, this.#frozen) : undefined;
    return copier && { value: undefined, copier, bytes };
  }

  #decoding(tag: number, payload: Payload): Copier {
    const decode = () => this.#codec.decodeCopy(tag, payload);
    return { copy: this.#frozen ? () => freezeData(decode()) : decode };
  }
}
