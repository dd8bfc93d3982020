import { ShmkitError } from '../backend/errors';
import { checkFunction, checkInteger, checkOptions, wrongType } from '../checks/arguments';
import { checkSize, type Size } from '../checks/size';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, isExisting, join } from '../sharing/join';
import type { SharedStorage } from '../sharing/shared-storage';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SharedStructure,
  SUMMARY,
} from '../sharing/shared-structure';
import type { SharedStats } from '../sharing/storage';
import { PENDING } from '../sync/signal';
import { checkWaitOptions, type WaitOptions } from '../sync/wait-options';
import { ValueCodec } from '../values/codec';
import { deepFreeze, freezeData } from '../values/deep-freeze';
import type { CodecOptions } from '../values/options';
import { cellBytes, type Entry, UNWRITTEN, ValueCell } from './value-cell';

/** Options of `new SharedValue`. */
export interface SharedValueOptions<T> extends SharedOptions, CodecOptions<T> {
  /** The most stored bytes of a value, from 8 bytes to 256 MB. Twice as much is reserved. */
  maxBytes: Size;
  /** The first value. If the name has a value already, that one stays. */
  initial: T;
}

/** Options of {@link SharedValue.changed}. */
export interface ChangedOptions extends WaitOptions {
  /**
   * The `version` to wait for a successor of. Default: that of the value which this object last
   * read or wrote. Give it where several parts of a program watch through one object.
   */
  since?: number;
}

/** The figures of a shared value. */
export interface SharedValueStats extends SharedStats {
  /** How many times the value has been replaced. */
  version: number;
}

/** The cell's version of the initial value, which users know as version 0. */
const FIRST = UNWRITTEN + 1;

const KIND: Kind<{ maxBytes: number }> = {
  name: 'SharedValue',
  version: 2,
  options: ['maxBytes', 'initial'],
  localOptions: ['codec', 'types'],
  configure({ maxBytes, initial }) {
    const layout = { maxBytes: checkSize('maxBytes', maxBytes, 8, 2 ** 28) };
    if (initial === undefined) throw wrongType('initial', 'anything but undefined', initial);
    return { layout };
  },
  payloadBytes: ({ maxBytes }) => cellBytes(maxBytes),
};

/**
 * One value that is read often and replaced whole, such as a configuration.
 *
 * @example
 * ```js
 * import { SharedValue } from 'shmkit';
 *
 * const settings = new SharedValue({ maxBytes: '4KB', initial: { limit: 10 } });
 * settings.update(({ limit }) => ({ limit: limit * 2 }));
 * console.log(settings.get()); // => { limit: 20 }
 * ```
 */
export class SharedValue<T = unknown> extends SharedStructure {
  readonly #storage: SharedStorage;
  readonly #codec: ValueCodec<T>;
  /** Throws `CLOSED` once this object is closed. */
  #cell: ValueCell;
  #decoded: T | undefined;
  #decodedVersion = UNWRITTEN;
  /** The last version that this object read or wrote, or else the one that it was opened at. */
  #known: number;

  /** Creates it, or attaches to the one of that name. Of racing creators, one `initial` wins. */
  constructor(options: SharedValueOptions<T>) {
    const codec = new ValueCodec(options);
    const storage = join(KIND, options);
    super(storage);
    this.#storage = storage;
    this.#codec = codec;
    try {
      const cell = (this.#cell = new ValueCell(storage, storage.terms.layout.maxBytes));
      if (!isExisting(options)) {
        const initial = this.#encode(options.initial);
        if (cell.version === UNWRITTEN) cell.write(initial, UNWRITTEN);
      }
      this.#known = cell.version;
      // It comes to exist with its first value, which its creator may not have lived to write.
      if (this.#known === UNWRITTEN) {
        throw new ShmkitError(
          'ERR_SHMKIT_NOT_FOUND',
          `${storage.label} has no value yet. Create it with new SharedValue({ name, initial }).`,
        );
      }
    } catch (error) {
      storage.close();
      throw error;
    }
    storage.onClose((closed) => {
      this.#cell = closed;
      this.#decoded = undefined;
    });
  }

  /** Attaches to the value of that name, or throws `NOT_FOUND`. */
  static open<T = unknown>(name: string, options?: OpenOptions & CodecOptions<T>): SharedValue<T> {
    return new this<T>(byName(name, options));
  }

  /** Attaches to the value that a handle came from. */
  static from<T = unknown>(
    handle: Handle,
    options?: FromOptions & CodecOptions<T>,
  ): SharedValue<T> {
    return new this<T>(byHandle(handle, options));
  }

  /** 0 for the initial value, and one more after each write. */
  get version(): number {
    return this.#cell.version - FIRST;
  }

  /**
   * The value, deeply frozen. It is the same object until somebody writes, unless it holds what
   * cannot be frozen: with an instance of `types`, a URL or the like, each call gets a copy. Never
   * waits.
   */
  get(): T {
    return this.#cell.version === this.#decodedVersion ? (this.#decoded as T) : this.#decode();
  }

  /** Replaces the value with a copy of this one, or throws `TOO_LARGE`. */
  set(value: T): void {
    this.#write(value, undefined);
  }

  /**
   * Replaces the value with what `fn` makes of it, and returns that. `fn` gets the frozen value,
   * holds no lock, and runs again if someone else wrote meanwhile.
   */
  update(fn: (value: T) => T): T {
    checkFunction('fn', fn);
    for (;;) {
      const old = this.get();
      const version = this.#known;
      const value = fn(old);
      if (this.#write(value, version)) return value;
    }
  }

  /**
   * Resolves with the value, once it is newer than the one that this object last read or wrote: at
   * once, if it is already. Several writes in quick succession may be seen as one.
   *
   * @example
   * ```js
   * import { SharedValue } from 'shmkit';
   *
   * const level = new SharedValue({ maxBytes: 64, initial: 'info' });
   * const next = level.changed();
   * level.set('debug');
   * console.log(await next); // => debug
   * ```
   */
  async changed(options?: ChangedOptions): Promise<T> {
    const { since, ...limits } = checkOptions(options, ['timeout', 'signal', 'since']);
    checkWaitOptions(limits);
    const known =
      since === undefined ? this.#known : checkInteger('since', since, 0, this.version) + FIRST;
    const attempt = () => (this.#cell.version > known ? this.get() : PENDING);
    // A wait would stand behind earlier ones, and those may know a later version.
    const result = attempt();
    return result === PENDING ? this.#cell.changed.wait<T>(attempt, limits) : result;
  }

  /** The current figures. `usedBytes` is the stored size of the value. */
  override stats(): SharedValueStats {
    return { ...super.stats(), usedBytes: this.#cell.length, version: this.version };
  }

  /** @internal */
  [SUMMARY](): object {
    // Not through get(): logging must not hide a change from changed().
    const { version, tag, payload } = this.#cell.read();
    return { version: version - FIRST, value: this.#codec.decode(tag, payload) };
  }

  #decode(): T {
    const { version, tag, payload } = this.#cell.read();
    const isShareable = !this.#codec.holdsInstances(tag, payload);
    const value = this.#codec.decode(tag, payload);
    this.#known = version;
    this.#decoded = isShareable ? deepFreeze(value) : undefined;
    this.#decodedVersion = isShareable ? version : UNWRITTEN;
    return isShareable ? value : freezeData(value);
  }

  #encode(value: T): Entry {
    this.#storage.assertOpen();
    const payload = this.#codec.encode(value);
    return this.#cell.prepare(this.#codec.tag, payload);
  }

  #write(value: T, expected: number | undefined): boolean {
    const entry = this.#encode(value);
    const version = this.#cell.write(entry, expected);
    if (version !== undefined) this.#known = version;
    return version !== undefined;
  }
}
