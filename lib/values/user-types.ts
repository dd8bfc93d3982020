import { ShmkitError } from '../backend/errors';
import { outOfRange, show, wrongType } from '../checks/arguments';
import type { TypeCodec, Types } from './options';

/** One entry of a `types` option. */
export interface UserType {
  readonly name: string;
  readonly codec: TypeCodec;
}

/** A checked `types` option. */
export class UserTypes {
  readonly #byName = new Map<string, TypeCodec>();
  readonly #byPrototype = new Map<unknown, UserType>();

  constructor(types: Types) {
    if (Object.prototype.toString.call(types) !== '[object Object]') {
      throw wrongType('types', 'an object of { class, encode, decode } by name', types);
    }
    for (const [name, codec] of Object.entries(types)) {
      const label = `types.${name}`;
      if (typeof codec?.encode !== 'function' || typeof codec.decode !== 'function') {
        throw wrongType(label, 'an object with a class and the functions encode and decode', codec);
      }
      const prototype: unknown = typeof codec.class === 'function' && codec.class.prototype;
      if (typeof prototype !== 'object' || prototype === null) {
        throw wrongType(`${label}.class`, 'a class', codec.class);
      }
      if (prototype === Object.prototype || prototype === Array.prototype) {
        throw outOfRange(`${label}.class`, 'a class other than Object and Array', codec.class);
      }
      this.#byName.set(name, codec);
      // A class may have several names, so that a former one stays readable. The first is written.
      if (!this.#byPrototype.has(prototype)) this.#byPrototype.set(prototype, { name, codec });
    }
  }

  /** The entry for the object's class, or else for the nearest class that it extends. */
  find(value: object): UserType | undefined {
    let prototype: unknown = Object.getPrototypeOf(value);
    while (prototype !== null && prototype !== Object.prototype) {
      const type = this.#byPrototype.get(prototype);
      if (type !== undefined) return type;
      prototype = Object.getPrototypeOf(prototype);
    }
    return undefined;
  }

  /** The entry for a stored name. Throws `MISMATCH` if there is none. */
  static named(types: UserTypes | undefined, name: string): TypeCodec {
    const codec = types === undefined ? undefined : types.#byName.get(name);
    if (codec !== undefined) return codec;
    throw new ShmkitError(
      'ERR_SHMKIT_MISMATCH',
      `this value holds the type ${show(name)}. Pass it in the types option wherever the value is read.`,
    );
  }
}
