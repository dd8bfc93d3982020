import { inspect, type InspectOptionsStylized } from 'node:util';
import '../backend/node-types';
import { disposeWith } from './dispose';
import type { Handle } from './handle';
import type { Scope, SharedStats, Storage } from './storage';

/** Options of every `from(handle)`. */
export interface FromOptions {
  /**
   * Milliseconds to wait for a lock whose holder is alive, before throwing `TIMEOUT`; `Infinity`
   * never gives up. A dead holder is not waited for. Default 5000.
   */
  lockTimeout?: number;
}

/** Options of every `open(name)`. */
export interface OpenOptions extends FromOptions {
  /**
   * On the js backend, accept a private structure where the name cannot reach the others, instead
   * of throwing `UNSHARED`. No effect on the native backend. Default false.
   */
  allowUnshared?: boolean;
}

/** Options of every constructor. */
export interface SharedOptions extends OpenOptions {
  /**
   * Everyone who gives this name gets the same structure: 1 to 200 of `A-Z a-z 0-9 _ . : @ -`, not
   * starting with a dot. Without a name, only a handle leads to it.
   */
  name?: string;
}

/** @internal The method that gives `console.log` a structure's contents. */
export const SUMMARY = Symbol('summary');

/** What all shared structures have in common. */
export abstract class SharedStructure<S extends Scope = 'host' | 'process'> {
  readonly #storage: Storage;

  /** @internal */
  constructor(storage: Storage & { readonly scope: S }) {
    this.#storage = storage;
  }

  /** The name it was given, if any. */
  get name(): string | undefined {
    return this.#storage.terms.name;
  }

  /** How far it is really shared: with other processes, or only with this one's threads. */
  get scope(): S {
    return this.#storage.scope as S;
  }

  /**
   * A value to send to another thread, where the class's `from` turns it into this structure.
   *
   * @example
   * ```js
   * import { Counter } from 'shmkit';
   *
   * const counter = new Counter();
   * const { handle } = counter; // Pass it to a worker, as `workerData` or in a message.
   * Counter.from(handle).add(5);
   * console.log(counter.value); // => 5
   * ```
   */
  get handle(): Handle {
    return this.#storage.handle;
  }

  /** Whether this object has been closed. */
  get closed(): boolean {
    return this.#storage.closed;
  }

  /** The current figures, summed over everyone who shares the structure. */
  stats(): SharedStats {
    return this.#storage.stats();
  }

  /** Detaches this object; its methods then throw `CLOSED`. The last to close frees the name. */
  close(): void {
    this.#storage.close();
  }

  /** Closes it at the end of a `using` block. */
  declare [Symbol.dispose]: () => void;

  static {
    disposeWith(this.prototype, (structure) => structure.close());
  }

  /** @internal */
  abstract [SUMMARY](): object;

  /** @internal */
  [inspect.custom](depth: number | null, options: InspectOptionsStylized): string | this {
    if (!(#storage in this)) return this;
    const title = this.constructor.name || this.#storage.terms.kindName;
    if (depth !== null && depth < 0) return options.stylize(`[${title}]`, 'special');
    const { name, layout } = this.#storage.terms;
    const fields = { name, scope: this.scope, ...layout, ...this.#contents() };
    const shown = Object.entries(fields).filter(([, value]) => value !== undefined);
    return `${title} ${inspect(Object.fromEntries(shown), { ...options, depth })}`;
  }

  #contents(): object {
    if (this.closed) return { closed: true };
    try {
      return this[SUMMARY]();
    } catch (error) {
      // People log a structure when it misbehaves, so logging must not throw.
      return { unreadable: (error as Error).message };
    }
  }
}
