import { isPromise } from 'node:util/types';
import { checkFunction, checkInteger, checkOptions, show, wrongType } from '../checks/arguments';

/** Options of `new ObjectPool`. */
export interface ObjectPoolOptions<T extends object> {
  /** Makes a new object, when none is idle. */
  create: () => T;
  /** Cleans an object as it is released. If this throws, the object is not used again. */
  reset?: (item: T) => void;
  /** The most idle objects to keep, up to 2^24. It does not limit how many are in use. */
  max: number;
}

const MAX_IDLE = 2 ** 24;

/** Reuses objects that are costly to make. It is private to a thread, and never waits. */
export class ObjectPool<T extends object> {
  /** The most idle objects that it keeps. */
  readonly max: number;
  readonly #create: () => T;
  readonly #reset: ((item: T) => void) | undefined;
  readonly #idle: T[] = [];
  /** Whether each object is in use. Weak, so that one which is never released is no leak. */
  readonly #inUse = new WeakMap<T, boolean>();

  /** Makes an empty pool. */
  constructor(options: ObjectPoolOptions<T>) {
    const { create, reset, max } = checkOptions(options, ['create', 'reset', 'max']);
    checkFunction('create', create);
    if (reset !== undefined) checkFunction('reset', reset);
    this.max = checkInteger('max', max, 1, MAX_IDLE);
    this.#create = create as () => T;
    this.#reset = reset as ((item: T) => void) | undefined;
  }

  /** How many objects are waiting to be used again. */
  get idle(): number {
    return this.#idle.length;
  }

  /** The object that was released last, or a new one. */
  acquire(): T {
    const item = this.#idle.pop() ?? this.#createNew();
    this.#inUse.set(item, true);
    return item;
  }

  /** Takes an object back. A `TypeError` if it is released already, or is not from this pool. */
  release(item: T): void {
    const inUse = this.#inUse.get(item);
    if (inUse !== true) {
      const fault = inUse === false ? 'was released already' : 'did not come from this pool';
      throw new TypeError(`item must be one that is in use; got ${show(item)}, which ${fault}`);
    }
    this.#inUse.set(item, false);
    if (!this.isReusable(item)) return;
    this.#reset?.(item);
    if (this.#idle.length < this.max) this.#idle.push(item);
  }

  /** Lends an object to `fn` until it returns or throws, or until its promise settles. */
  use<R>(fn: (item: T) => R): R {
    checkFunction('fn', fn);
    const item = this.acquire();
    let pending = false;
    try {
      const result = fn(item);
      if (!isThenable(result)) return result;
      pending = true;
      return Promise.resolve(result).finally(() => this.release(item)) as R;
    } finally {
      if (!pending) this.release(item);
    }
  }

  /** @internal */
  protected isReusable(_item: T): boolean {
    return true;
  }

  #createNew(): T {
    const item = this.#create();
    if (Object(item) !== item || isPromise(item) || this.#inUse.has(item)) {
      throw wrongType('the result of create', 'a new object, and not a promise', item);
    }
    return item;
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
}
