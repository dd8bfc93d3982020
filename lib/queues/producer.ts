import { ShmkitError } from '../backend/errors';
import { Offer, WRITABLE_OFFSET } from '../backend/queue';
import type { Payload } from '../backend/table';
import { checkIterable } from '../checks/arguments';
import { batchAllowance } from '../checks/batch-meter';
import { storedBytes } from '../checks/stored-bytes';
import { hurry } from '../sync/hurry';
import { PENDING, Signal } from '../sync/signal';
import type { ValueCodec } from '../values/codec';
import { largestMessage, queueShape } from './queue-layout';
import type { QueueStore } from './queue-store';

/** The most values in one `offerMany`, which holds them all, encoded, before it adds any. */
const MAX_OFFERS = 100_000;

/** Bytes may be the caller's own, which it is free to change once it has control again. */
function snapshot(payload: Payload): Payload {
  return typeof payload === 'object' ? new Uint8Array(payload) : payload;
}

/** The sending half of a `SharedQueue`. Nothing overtakes a `put` of this thread that waits. */
export class Producer<T> {
  readonly maxMessageBytes: number;
  readonly #store: QueueStore;
  readonly #codec: ValueCodec<T>;
  readonly #room: Signal;

  constructor(store: QueueStore, codec: ValueCodec<T>) {
    this.#store = store;
    this.#codec = codec;
    this.#room = new Signal(store.storage, WRITABLE_OFFSET, 'room');
    this.maxMessageBytes = largestMessage(queueShape(store.storage.terms.layout));
  }

  offer(value: T): boolean {
    const payload = this.#encode(value);
    return this.#offerInTurn(this.#codec.tag, payload);
  }

  offerMany(values: Iterable<T>): number {
    const payloads: Payload[] = [];
    const tags: number[] = [];
    let seen = 0;
    let allowance = batchAllowance(this.#store.storage.terms.layout.maxBytes);
    for (const value of checkIterable('values', values) as Iterable<T>) {
      if (seen++ === MAX_OFFERS) {
        throw new RangeError(`values must be at most ${MAX_OFFERS}; got more. Split the batch.`);
      }
      const payload = this.#encode(value);
      // The rest are only checked: to hold them could use up the process's memory.
      if ((allowance -= storedBytes(payload)) < 0) continue;
      payloads.push(snapshot(payload));
      tags.push(this.#codec.tag);
    }
    this.#store.storage.assertOpen();
    let count = 0;
    try {
      while (count < payloads.length && this.#offerInTurn(tags[count], payloads[count])) count++;
    } catch (error) {
      // The caller must learn how many went in. Its next call meets the same error.
      if (count === 0) throw error;
    }
    return count;
  }

  put(value: T, options: unknown): Promise<void> {
    try {
      const payload = this.#encode(value);
      const { tag } = this.#codec;
      if (options === undefined && hurry(this.#offerInTurn, tag, payload) === true) {
        return Promise.resolve();
      }
      return this.#putLater(tag, snapshot(payload), options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  putSync(value: T, options: unknown): void {
    const payload = this.#encode(value);
    const { tag } = this.#codec;
    if (options === undefined && this.#offerInTurn(tag, payload)) return;
    if (this.#room.hasWaiters) {
      this.#store.storage.assertOpen();
      throw new Error(
        `putSync would overtake a put of this thread that is waiting for room in ` +
          `${this.#store.storage.label}. Await that first, or use put.`,
      );
    }
    this.#room.waitSync(() => (this.#offer(tag, payload) ? undefined : PENDING), options);
  }

  #encode(value: T): Payload {
    const payload = this.#codec.encode(value);
    if (typeof payload === 'number' || payload.length * 2 <= this.maxMessageBytes) return payload;
    if (storedBytes(payload) > this.maxMessageBytes) throw this.#tooLarge();
    return payload;
  }

  #putLater(tag: number, payload: Payload, options: unknown): Promise<void> {
    const offer = () => this.#offer(tag, payload);
    return this.#room.wait(() => (this.#room.unlessBusy(offer) ? undefined : PENDING), options);
  }

  readonly #offerInTurn = (tag: number, payload: Payload): boolean => {
    if (!this.#room.hasWaiters) return this.#offer(tag, payload);
    this.#store.storage.assertOpen();
    return false;
  };

  #offer(tag: number, payload: Payload): boolean {
    const outcome = this.#store.queue.offer(tag, payload);
    if (outcome === Offer.Accepted) return true;
    if (outcome === Offer.Full) return false;
    if (outcome === Offer.TooLarge) throw this.#tooLarge();
    throw new ShmkitError(
      'ERR_SHMKIT_CLOSED',
      `${this.#store.storage.label} has ended, and takes no more messages. Call end() later.`,
    );
  }

  #tooLarge(): ShmkitError {
    return new ShmkitError(
      'ERR_SHMKIT_TOO_LARGE',
      `the message can never fit ${this.#store.storage.label}, where one may take ` +
        `${this.maxMessageBytes} bytes (maxMessageBytes). Send less, or raise maxBytes.`,
    );
  }
}
