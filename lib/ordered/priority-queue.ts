import { ARRIVAL_OFFSET, Order } from '../backend/ordered';
import { Condition, type Payload } from '../backend/table';
import type { Size } from '../checks/size';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import type { FromOptions, OpenOptions, SharedOptions } from '../sharing/shared-structure';
import { PENDING, Signal } from '../sync/signal';
import type { WaitOptions } from '../sync/wait-options';
import { ValueCodec } from '../values/codec';
import { MessageDecoder } from '../values/message-decoder';
import type { CodecOptions } from '../values/options';
import { checkOrderable } from './order-checks';
import { orderedKind, OrderedStore } from './ordered-store';
import { OrderedStructure } from './ordered-structure';

/** Options of `new PriorityQueue`. */
export interface PriorityQueueOptions<T> extends SharedOptions, CodecOptions<T> {
  /** All the memory that it takes, from 64 KB to 2 GB. It is reserved at creation. */
  maxBytes: Size;
}

const KIND = orderedKind('PriorityQueue', { holdsValues: true });

/**
 * A bounded queue in shared memory, for any number of producers and consumers. The lowest priority
 * leaves first, and equal ones in the order in which they came. Each value is delivered once.
 *
 * @example
 * ```js
 * import { PriorityQueue } from 'shmkit';
 *
 * const jobs = new PriorityQueue({ maxBytes: '1MB' });
 * jobs.push('report', 5);
 * jobs.push('alert', 1);
 * console.log(jobs.poll()); // => alert
 * ```
 */
export class PriorityQueue<T = unknown> extends OrderedStructure {
  readonly #store: OrderedStore;
  readonly #codec: ValueCodec<T>;
  readonly #decoder: MessageDecoder<T>;
  readonly #arrival: Signal;

  /** Creates an empty queue, or attaches to the one of that name. */
  constructor(options: PriorityQueueOptions<T>) {
    const codec = new ValueCodec(options);
    const store = new OrderedStore(join(KIND, options), Order.Priority);
    super(store);
    this.#store = store;
    this.#codec = codec;
    this.#decoder = new MessageDecoder(codec, store.ordered.lastTag, store.storage.label);
    this.#arrival = new Signal(store.storage, ARRIVAL_OFFSET, 'a value');
  }

  /** Attaches to the queue of that name, or throws `NOT_FOUND`. */
  static open<T = unknown>(
    name: string,
    options?: OpenOptions & CodecOptions<T>,
  ): PriorityQueue<T> {
    return new this<T>(byName(name, options));
  }

  /** Attaches to the queue that a handle came from. */
  static from<T = unknown>(
    handle: Handle,
    options?: FromOptions & CodecOptions<T>,
  ): PriorityQueue<T> {
    return new this<T>(byHandle(handle, options));
  }

  /** Adds a copy of the value. False if there is no room. The priority may be infinite. */
  push(value: T, priority: number): boolean {
    checkOrderable('priority', priority);
    const payload = this.#codec.encode(value);
    const store = this.#store;
    const result = store.ordered.put(priority, this.#codec.tag, payload, Condition.Always);
    if (result === 'too-large') throw store.refusal(result, `the value of priority ${priority}`);
    return result !== 'full';
  }

  /** A copy of the value that would leave next, or `undefined` if the queue is empty. */
  peek(): T | undefined {
    const payload = this.#store.ordered.first(false);
    if (payload === undefined) return undefined;
    try {
      return this.#decoder.decode(payload);
    } catch (cause) {
      throw this.#decoder.undecodable(cause, 'It is still in the queue.');
    }
  }

  /** Removes the first value, or returns `undefined` if the queue is empty. */
  poll(): T | undefined {
    const value = this.#tryTakeSync();
    return value === PENDING ? undefined : value;
  }

  /** Waits for a value and removes it. A thread's takes are served in the order of the calls. */
  take(options?: WaitOptions): Promise<T> {
    return this.#arrival.wait(this.#tryTake, options);
  }

  /** As `take`, but blocks the thread. */
  takeSync(options?: WaitOptions): T {
    return this.#arrival.waitSync(this.#tryTakeSync, options);
  }

  readonly #removeFirst = () => this.#store.ordered.first(true);
  readonly #tryTake = () => this.#taken(this.#arrival.unlessBusy(this.#removeFirst));
  readonly #tryTakeSync = () => this.#taken(this.#removeFirst());

  #taken(payload: Payload | undefined): T | typeof PENDING {
    return payload === undefined ? PENDING : this.#decoder.decodeRemoved(payload);
  }
}
