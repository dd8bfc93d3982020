import { ShmkitError } from '../backend/errors';
import { active } from '../backend/loader';
import type { NodeBuffer } from '../backend/node-types';
import type { Key } from '../backend/table';
import { checkInteger, checkIterable, checkOptions, wrongType } from '../checks/arguments';
import { checkKey } from '../checks/keys';
import { checkBytes, saveBytes, type SavedFormat, SavedReader } from '../formats/saved-bytes';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join, mustCreate } from '../sharing/join';
import type { SharedStorage } from '../sharing/shared-storage';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SharedStructure,
  SUMMARY,
} from '../sharing/shared-structure';
import { estimateCardinality } from './cardinality';
import { denseBytes, packRanks, unpackRanks } from './dense-ranks';
import { readRedis, REDIS_PRECISION, writeRedis } from './redis-format';
import { cellCount, maxRank, Registers } from './registers';

/** Options of a {@link HyperLogLog}. */
export interface HyperLogLogOptions extends SharedOptions {
  /**
   * From 4 to 18. There are `2 ** precision` registers of under six bits, and the standard error is
   * `1.04 / sqrt(2 ** precision)`. Default 14: 12 KB and 0.81%, and the only one that Redis has.
   */
  precision?: number;
}

const MIN_PRECISION = 4;
const MAX_PRECISION = 18;

const KIND: Kind<{ precision: number }> = {
  name: 'HyperLogLog',
  version: 1,
  options: ['precision'],
  configure: ({ precision = REDIS_PRECISION }) => ({
    layout: { precision: checkInteger('precision', precision, MIN_PRECISION, MAX_PRECISION) },
  }),
  payloadBytes: ({ precision }) => cellCount(precision) * BigUint64Array.BYTES_PER_ELEMENT,
};

const FORMAT: SavedFormat = { kind: 'HyperLogLog', version: 1 };

/**
 * Estimates how many distinct keys it has been given, in fixed memory and with no lock.
 *
 * @example
 * ```js
 * import { HyperLogLog } from 'shmkit';
 *
 * const visitors = new HyperLogLog();
 * visitors.addMany(['u1', 'u2', 'u1']);
 * console.log(visitors.count()); // => 2
 * ```
 */
export class HyperLogLog extends SharedStructure {
  readonly #storage: SharedStorage;
  readonly #precision: number;
  #registers: Registers;
  #adder: Pick<Registers, 'add'>;

  /** Creates an empty sketch, or attaches to the one of that name. */
  constructor(options?: HyperLogLogOptions) {
    const storage = join(KIND, options);
    super(storage);
    const { precision } = storage.terms.layout;
    this.#storage = storage;
    this.#precision = precision;
    const cells = storage.view(BigUint64Array, 0, cellCount(precision));
    this.#registers = new Registers(cells, precision);
    this.#adder = active.hyperLogLogAdder?.(storage.segment, precision) ?? this.#registers;
    storage.onClose((closed) => (this.#registers = this.#adder = closed));
  }

  /** Attaches to the sketch of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): HyperLogLog {
    return new this(byName(name, options));
  }

  /** Attaches to the sketch that a handle came from. */
  static from(handle: Handle, options?: FromOptions): HyperLogLog {
    return new this(byHandle(handle, options));
  }

  /** A new sketch from the result of `toBytes()`. Damage is `CORRUPT`; a name in use, `MISMATCH`. */
  static fromBytes(bytes: Uint8Array | ArrayBufferLike, options?: SharedOptions): HyperLogLog {
    const reader = new SavedReader(FORMAT, bytes);
    const precision = reader.integer('the precision', MIN_PRECISION, MAX_PRECISION);
    reader.expectRemaining(denseBytes(precision));
    const packed = reader.bytes(denseBytes(precision));
    const ranks = unpackRanks(packed, precision, (reason) => reader.corrupt(reason));
    return new this(toHold(precision, options)).#absorb(ranks);
  }

  /**
   * A new sketch of precision 14 from the value of a Redis key, sparse or dense. That format has no
   * checksum, so only damage that makes it malformed is `CORRUPT`. A name in use is `MISMATCH`.
   */
  static fromRedis(bytes: Uint8Array | ArrayBufferLike, options?: SharedOptions): HyperLogLog {
    const ranks = readRedis(checkBytes(bytes, "a Redis key's value"));
    return new this(toHold(REDIS_PRECISION, options)).#absorb(ranks);
  }

  /** The base-2 logarithm of the number of registers. */
  get precision(): number {
    return this.#precision;
  }

  /**
   * Adds a key, and returns whether the sketch changed; if it did, the key is certainly new. A
   * string is the same key as its UTF-8 bytes, but `1`, `1n` and `'1'` are three.
   */
  add(key: Key): boolean {
    return this.#adder.add(checkKey(key));
  }

  /** Adds keys one by one, and returns whether the sketch changed. A bad key stops it there. */
  addMany(keys: Iterable<Key>): boolean {
    this.#storage.assertOpen();
    let changed = false;
    for (const key of checkIterable('keys', keys)) {
      if (this.#adder.add(checkKey(key))) changed = true;
    }
    return changed;
  }

  /** The estimate, an integer. It reads every register, and covers each `add` that has returned. */
  count(): number {
    return estimateCardinality(this.#registers.read(), maxRank(this.#precision));
  }

  /**
   * Adds all that `other` has seen, register by register; repeating it is harmless. Another
   * precision is `MISMATCH`.
   */
  merge(other: HyperLogLog): this {
    this.#storage.assertOpen();
    if (!(#registers in Object(other))) throw wrongType('other', 'a HyperLogLog', other);
    this.#requirePrecision(other.#precision, 'the one to merge into it');
    return this.#absorb(other.#registers.read());
  }

  /** A copy of the contents that `fromBytes` reads, on any backend and machine. */
  toBytes(): Uint8Array {
    return saveBytes(FORMAT, [this.#precision, packRanks(this.#registers.read())]);
  }

  /** A value to `SET` in Redis, for `PFCOUNT` or `PFMERGE`. `MISMATCH` unless the precision is 14. */
  toRedis(): NodeBuffer {
    const ranks = this.#registers.read();
    this.#requirePrecision(REDIS_PRECISION, 'Redis');
    return writeRedis(ranks);
  }

  /** @internal */
  [SUMMARY](): object {
    return { count: this.count() };
  }

  #absorb(ranks: Uint8Array): this {
    this.#registers.raiseAll(ranks);
    return this;
  }

  #requirePrecision(precision: number, whose: string): void {
    if (precision === this.#precision) return;
    throw new ShmkitError(
      'ERR_SHMKIT_MISMATCH',
      `${this.#storage.label} has precision ${this.#precision}, but ${whose} has precision ` +
        `${precision}. Give both the same.`,
    );
  }
}

/** The constructor options for a sketch that is about to be filled. */
function toHold(precision: number, options: unknown): never {
  const sharing = checkOptions(options, ['name', 'lockTimeout', 'allowUnshared']);
  return mustCreate({ ...sharing, precision });
}
