import { CELL_COST_BYTES } from '../backend/queue';
import { checkInteger } from '../checks/arguments';
import type { Size } from '../checks/size';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SharedStructure,
  SUMMARY,
} from '../sharing/shared-structure';
import type { SharedStats } from '../sharing/storage';
import type { WaitOptions } from '../sync/wait-options';
import { ValueCodec } from '../values/codec';
import type { CodecOptions } from '../values/options';
import { Consumer, type Lease } from './consumer';
import { Producer } from './producer';
import { QUEUE_KIND } from './queue-layout';
import { QueueStore } from './queue-store';

/** Options of a {@link SharedQueue}. All who share one must give the same limits. */
export interface SharedQueueOptions<T> extends SharedOptions, CodecOptions<T> {
  /** All the memory that it takes, from 8 KB to 2 GB. It is reserved at once. */
  maxBytes: Size;
  /** The most messages, whether waiting, leased or dead. Default: as many as fit. */
  max?: number;
  /** A message that comes back from this many leases is a dead letter. Default: no limit. */
  maxAttempts?: number;
}

/** The figures of a {@link SharedQueue}. */
export interface QueueStats extends SharedStats {
  /** Messages that wait to be delivered. */
  depth: number;
  /** Messages whose lease is not settled. */
  leased: number;
  /** Messages that wait for `deadLetters()`. */
  deadLetters: number;
  /** Milliseconds since the oldest message that waits was added, or 0. */
  oldestAge: number;
}

/**
 * A bounded FIFO in shared memory, for any number of producers and consumers. When it is full it
 * pushes back, and drops nothing. `poll` and `take` deliver a message once, `lease` at least once.
 *
 * @example
 * ```js
 * import { SharedQueue } from 'shmkit';
 *
 * const jobs = new SharedQueue({ maxBytes: '1MB' });
 * await jobs.put({ resize: 'a.png' });
 * jobs.end();
 * for await (const job of jobs) console.log(job); // => { resize: 'a.png' }
 * ```
 */
export class SharedQueue<T = unknown> extends SharedStructure implements AsyncIterable<T> {
  readonly #store: QueueStore;
  readonly #producer: Producer<T>;
  readonly #consumer: Consumer<T>;

  /** Creates an empty queue, or attaches to the one of that name. */
  constructor(options: SharedQueueOptions<T>) {
    const codec = new ValueCodec(options);
    const storage = join(QUEUE_KIND, options);
    super(storage);
    this.#store = new QueueStore(storage);
    this.#producer = new Producer(this.#store, codec);
    this.#consumer = new Consumer(this.#store, codec);
  }

  /** Attaches to the queue of that name, or throws `NOT_FOUND`. */
  static open<T = unknown>(name: string, options?: OpenOptions & CodecOptions<T>): SharedQueue<T> {
    return new this<T>(byName(name, options));
  }

  /** Attaches to the queue that a handle came from. */
  static from<T = unknown>(
    handle: Handle,
    options?: FromOptions & CodecOptions<T>,
  ): SharedQueue<T> {
    return new this<T>(byHandle(handle, options));
  }

  /** How many messages wait to be delivered. Leased and dead ones do not count. */
  get size(): number {
    return this.#store.queue.size();
  }

  /** The most stored bytes of one message. A larger one is `TOO_LARGE`. */
  get maxMessageBytes(): number {
    return this.#producer.maxMessageBytes;
  }

  /** Adds a message. False if there is no room, or a `put` of this thread is waiting for some. */
  offer(value: T): boolean {
    return this.#producer.offer(value);
  }

  /**
   * Offers up to 100,000 values in order until one is refused, and returns how many went in. If any
   * is invalid or too large, none does. Other producers' messages may come between them.
   */
  offerMany(values: Iterable<T>): number {
    return this.#producer.offerMany(values);
  }

  /** Adds the value as it is now, once there is room. A thread's puts go in in the order of the calls. */
  put(value: T, options?: WaitOptions): Promise<void> {
    return this.#producer.put(value, options);
  }

  /** As `put`, but blocks the thread. Throws if a `put` of this thread is waiting. */
  putSync(value: T, options?: WaitOptions): void {
    this.#producer.putSync(value, options);
  }

  /** Removes the first message, or returns `undefined` if none waits. */
  poll(): T | undefined {
    return this.#consumer.poll();
  }

  /** Removes up to `count` messages, without waiting. */
  pollMany(count: number): T[] {
    return this.#consumer.drain('poll', checkInteger('count', count, 0, 2 ** 32 - 1));
  }

  /** Waits for a message and removes it. `undefined` once the queue has ended and is drained. */
  take(options?: WaitOptions): Promise<T | undefined> {
    return this.#consumer.arrival.wait(this.#consumer.tryTake, options);
  }

  /** As `take`, but blocks the thread. */
  takeSync(options?: WaitOptions): T | undefined {
    return this.#consumer.arrival.waitSync(this.#consumer.tryTakeSync, options);
  }

  /**
   * As `take`, but the message stays until `ack()`. It comes back on `nack()`, when this object is
   * closed, or when this thread dies; never because the holder is slow.
   *
   * @example
   * ```js
   * import { SharedQueue } from 'shmkit';
   *
   * const jobs = new SharedQueue({ maxBytes: '1MB' });
   * jobs.offer('send mail');
   * const lease = await jobs.lease();
   * console.log(lease.value); // => send mail
   * lease.ack(); // Had this thread died first, the job would be delivered again.
   * ```
   */
  lease(options?: WaitOptions): Promise<Lease<T> | undefined> {
    return this.#consumer.arrival.wait(this.#consumer.tryLease, options);
  }

  /** As `lease`, but blocks the thread. */
  leaseSync(options?: WaitOptions): Lease<T> | undefined {
    return this.#consumer.arrival.waitSync(this.#consumer.tryLeaseSync, options);
  }

  /** Removes and returns the messages that have had their `maxAttempts`, which frees their room. */
  deadLetters(): T[] {
    return this.#consumer.drain('pollDead', Infinity);
  }

  /**
   * Ends the queue for everyone. Producers get `CLOSED`, those that wait too. Consumers get what is
   * left, and then `undefined` once no lease is out.
   */
  end(): void {
    this.#store.queue.end();
  }

  /** Takes one message for each step, and none ahead, until the queue has ended and is drained. */
  async *[Symbol.asyncIterator](): AsyncIterableIterator<T> {
    for (let value = await this.take(); value !== undefined; value = await this.take()) yield value;
  }

  /** The current figures, summed over everyone who shares the queue. */
  override stats(): QueueStats {
    const { usedCells, ...counts } = this.#store.queue.stats();
    return { ...super.stats(), usedBytes: usedCells * CELL_COST_BYTES, ...counts };
  }

  /** @internal */
  [SUMMARY](): object {
    const { depth, leased, deadLetters } = this.#store.queue.stats();
    return { size: depth, leased, deadLetters };
  }
}
