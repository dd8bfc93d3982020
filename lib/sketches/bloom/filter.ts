import { isTypedArray } from 'node:util/types';
import { BitSet, wordsOf } from '../../arrays/bit-set';
import { allocatePrivate } from '../../backend/allocate';
import type { BloomCells, BloomShape } from '../../backend/bloom';
import { ShmkitError } from '../../backend/errors';
import { active } from '../../backend/loader';
import type { Key } from '../../backend/table';
import {
  badNumber,
  checkInteger,
  checkIterable,
  checkOptions,
  wrongType,
} from '../../checks/arguments';
import { checkKey } from '../../checks/keys';
import { saveBytes, type SavedFormat, SavedReader } from '../../formats/saved-bytes';
import type { Kind } from '../../sharing/descriptor';
import { join, mustCreate } from '../../sharing/join';
import type { SharedStorage } from '../../sharing/shared-storage';
import { type SharedOptions, SharedStructure, SUMMARY } from '../../sharing/shared-structure';
import { JsBloomCells } from './js-cells';
import { type BloomLayout, bytesFor, MIN_ERROR_RATE, shapeFor } from './sizing';
import { mergeWords, passRate } from './whole-filter';

/** Options of a `BloomFilter` or a `CountingBloomFilter`. */
export interface BloomFilterOptions extends SharedOptions {
  /** How many distinct keys it is sized for. It takes more, but then exceeds `errorRate`. */
  capacity: number;
  /**
   * The greatest share of absent keys for which `has` is true, at capacity: at least 1e-9, and
   * below 1. Each tenth costs about five more cells a key. Default 0.01.
   */
  errorRate?: number;
}

/** @internal What tells the two classes of filter apart. */
export interface Variety {
  readonly name: 'BloomFilter' | 'CountingBloomFilter';
  readonly cellBits: 1 | 4;
}

/** @internal The getter that gives a subclass the cells. */
export const CELLS = Symbol('cells');

/** Logging a larger filter leaves out the estimate, which reads all of it. */
const MAX_SUMMARY_BYTES = 2 ** 24;

const isErrorRate = (value: unknown): value is number =>
  typeof value === 'number' && value >= MIN_ERROR_RATE && value < 1;

const formatOf = ({ name }: Variety): SavedFormat => ({ kind: name, version: 1 });

function kindOf({ name, cellBits }: Variety): Kind<BloomLayout> {
  const payloadBytes = (layout: BloomLayout) => bytesFor(shapeFor(layout, cellBits));
  return {
    name,
    version: 1,
    options: ['capacity', 'errorRate'],
    payloadBytes,
    configure({ capacity, errorRate = 0.01 }) {
      if (!isErrorRate(errorRate)) {
        throw badNumber('errorRate', `at least ${MIN_ERROR_RATE} and below 1`, errorRate);
      }
      const layout = {
        capacity: checkInteger('capacity', capacity, 1, Number.MAX_SAFE_INTEGER),
        errorRate,
      };
      // JavaScript reaches the payload through one buffer, which limits a named one as well.
      const [bytes, limit] = [payloadBytes(layout), active.maxPayloadBytes.unnamed];
      if (bytes <= limit) return { layout };
      throw new RangeError(
        `a capacity of ${layout.capacity} at an errorRate of ${errorRate} needs ${bytes} bytes, ` +
          `and the limit is ${limit}. Lower the capacity, or raise the errorRate.`,
      );
    },
  };
}

/** What both Bloom filters have. No method takes a lock. */
export abstract class Filter extends SharedStructure {
  readonly #storage: SharedStorage<BloomLayout>;
  readonly #variety: Variety;
  readonly #shape: BloomShape;
  readonly #words: Int32Array;
  #cells: BloomCells;

  /** @internal */
  constructor(variety: Variety, options: BloomFilterOptions) {
    const storage = join(kindOf(variety), options);
    super(storage);
    const shape = shapeFor(storage.terms.layout, variety.cellBits);
    const words = storage.view(Int32Array, 0, bytesFor(shape) / 4);
    this.#storage = storage;
    this.#variety = variety;
    this.#shape = shape;
    this.#words = words;
    this.#cells = storage.primitive(
      'bloom',
      (segment) => active.bloom?.(segment, shape) ?? new JsBloomCells(words, shape),
    );
    storage.onClose((closed) => (this.#cells = closed));
  }

  /** @internal The body of `fromBytes`. */
  protected static restore<F extends Filter>(
    Class: new (options: BloomFilterOptions) => F,
    variety: Variety,
    bytes: unknown,
    options: unknown,
  ): F {
    const sharing = checkOptions(options, ['name', 'lockTimeout', 'allowUnshared']);
    const reader = new SavedReader(formatOf(variety), bytes);
    const capacity = reader.integer('capacity', 1, Number.MAX_SAFE_INTEGER);
    const rate = new Float64Array(1);
    reader.into(rate);
    const layout = { capacity, errorRate: rate[0] };
    if (!isErrorRate(layout.errorRate)) throw reader.corrupt(`errorRate is ${rate[0]}`);
    const shape = shapeFor(layout, variety.cellBits);
    reader.integer('the number of parts', shape.parts, shape.parts);
    reader.integer('the number of blocks', shape.blocks, shape.blocks);
    reader.expectRemaining(bytesFor(shape));
    const creation: BloomFilterOptions = mustCreate({ ...sharing, ...layout });
    // Others can attach to a name at once, and a plain copy would erase what they add. The room for
    // the detour comes first, so that a lack of it leaves no filter open.
    const named = creation.name !== undefined;
    const words = named ? new Int32Array(allocatePrivate(bytesFor(shape))) : undefined;
    const filter = new Class(creation);
    if (words === undefined) {
      reader.into(filter.#words);
    } else {
      reader.into(words);
      mergeWords(filter.#words, words, shape);
    }
    return filter;
  }

  /** How many distinct keys it is sized for. */
  get capacity(): number {
    return this.#storage.terms.layout.capacity;
  }

  /** The rate of false positives that it keeps within, up to its capacity. */
  get errorRate(): number {
    return this.#storage.terms.layout.errorRate;
  }

  /** The chance, as it is filled now, that `has` is true of an absent key. It reads every cell. */
  get estimatedErrorRate(): number {
    return passRate(this.#openWords(), this.#shape);
  }

  /**
   * Adds a key, and returns true if it was certainly not there. Several callers that add the same
   * key at once may each get true.
   */
  add(key: Key): boolean {
    return this.#cells.add(checkKey(key));
  }

  /** False if the key is certainly not there; true if it probably is. */
  has(key: Key): boolean {
    return this.#cells.has(checkKey(key));
  }

  /**
   * Adds each key, and returns how many were certainly new. A typed array of ids is the fastest.
   * If one is not a key, those before it stay added.
   */
  addMany(keys: Iterable<Key>): number {
    this.#storage.assertOpen();
    checkIterable('keys', keys);
    if (isTypedArray(keys)) return this.#cells.addIds(keys);
    let added = 0;
    for (const key of keys) added += Number(this.add(key));
    return added;
  }

  /** A private `BitSet` whose bit `i` is `has` of key `i`. A typed array of ids is the fastest. */
  hasMany(keys: Iterable<Key>): BitSet {
    this.#storage.assertOpen();
    checkIterable('keys', keys);
    if (isTypedArray(keys)) {
      const found = new BitSet({ length: keys.length });
      this.#cells.hasIds(keys, found.length, wordsOf('mask', found));
      return found;
    }
    const answers = Array.from(keys, (key) => this.has(key));
    const found = new BitSet({ length: answers.length });
    answers.forEach((answer, i) => found.set(i, answer));
    return found;
  }

  /**
   * Adds every key of `other`, which must be of the same class, `capacity` and `errorRate`, or it
   * throws `MISMATCH`. Both may be in use meanwhile.
   */
  merge(other: this): this {
    const words = this.#openWords();
    if (!(other instanceof SharedStructure)) {
      throw wrongType('other', `a ${this.#variety.name}`, other);
    }
    const theirs = #words in other ? other.#describe() : (other as object).constructor.name;
    if (theirs !== this.#describe()) {
      throw new ShmkitError(
        'ERR_SHMKIT_MISMATCH',
        `cannot merge a ${theirs} into a ${this.#describe()}. Create both with the same class ` +
          'and options.',
      );
    }
    mergeWords(words, other.#openWords(), this.#shape);
    return this;
  }

  /** A copy that the class's `fromBytes` reads. It has every key that was there throughout. */
  toBytes(): Uint8Array {
    const { parts, blocks } = this.#shape;
    const { capacity, errorRate } = this.#storage.terms.layout;
    const pieces = [capacity, Float64Array.of(errorRate), parts, blocks, this.#openWords()];
    return saveBytes(formatOf(this.#variety), pieces);
  }

  /** @internal */
  get [CELLS](): BloomCells {
    return this.#cells;
  }

  /** @internal */
  [SUMMARY](): object {
    const quick = this.#words.byteLength <= MAX_SUMMARY_BYTES;
    return quick ? { estimatedErrorRate: this.estimatedErrorRate } : {};
  }

  #describe(): string {
    return `${this.#variety.name} { capacity: ${this.capacity}, errorRate: ${this.errorRate} }`;
  }

  #openWords(): Int32Array {
    this.#storage.assertOpen();
    return this.#words;
  }
}
