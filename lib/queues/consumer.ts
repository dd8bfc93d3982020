import { LeaseField, READABLE_OFFSET } from '../backend/queue';
import type { Payload } from '../backend/table';
import { PENDING, Signal } from '../sync/signal';
import type { ValueCodec } from '../values/codec';
import { MessageDecoder } from '../values/message-decoder';
import type { QueueStore } from './queue-store';

/** A message that stays in its queue until it is settled. Only the first `ack` or `nack` counts. */
export interface Lease<T> {
  /** A copy of the message. */
  readonly value: T;
  /** How many times the message has been leased, this time included. */
  readonly attempts: number;
  /** Removes the message for good. */
  readonly ack: () => void;
  /** Puts the message back at the front, or among the dead letters after `maxAttempts`. */
  readonly nack: () => void;
}

/** @internal The receiving half of a `SharedQueue`. */
export class Consumer<T> {
  readonly arrival: Signal;
  readonly #store: QueueStore;
  readonly #decoder: MessageDecoder<T>;

  constructor(store: QueueStore, codec: ValueCodec<T>) {
    this.#store = store;
    this.#decoder = new MessageDecoder(codec, store.queue.lastTag, store.storage.label);
    this.arrival = new Signal(store.storage, READABLE_OFFSET, 'a message');
  }

  poll(): T | undefined {
    const payload = this.#store.queue.poll();
    return payload == null ? undefined : this.#decoder.decodeRemoved(payload);
  }

  /** Removes up to `count` messages by one of the backend's two methods. */
  drain(method: 'poll' | 'pollDead', count: number): T[] {
    const values: T[] = [];
    this.#store.storage.assertOpen();
    while (values.length < count) {
      let payload;
      try {
        payload = this.#store.queue[method]();
      } catch (error) {
        // Those that were removed must arrive. The caller's next call meets the same error.
        if (values.length === 0) throw error;
      }
      if (payload == null) break;
      values.push(this.#decoder.decodeRemoved(payload, values));
    }
    return values;
  }

  readonly #poll = () => this.#store.queue.poll();
  readonly #lease = () => this.#store.queue.lease();

  readonly tryTake = () => this.#taken(this.arrival.unlessBusy(this.#poll));
  readonly tryTakeSync = () => this.#taken(this.#poll());
  readonly tryLease = () => this.#leased(this.arrival.unlessBusy(this.#lease));
  readonly tryLeaseSync = () => this.#leased(this.#lease());

  #taken(payload: Payload | undefined | null): T | undefined | typeof PENDING {
    if (payload === undefined) return PENDING;
    return payload === null ? undefined : this.#decoder.decodeRemoved(payload);
  }

  #leased(payload: Payload | undefined | null): Lease<T> | undefined | typeof PENDING {
    const { queue, leases } = this.#store;
    if (payload === undefined) return PENDING;
    if (payload === null) return undefined;
    const id = queue.lastLease[LeaseField.Id];
    const attempts = queue.lastLease[LeaseField.Attempts];
    leases.add(id);
    // Not `leases.has(id)`: a later lease may be given the same id.
    let settled = false;
    const settle = (method: 'ack' | 'nack'): void => {
      if (settled) return;
      this.#store.queue[method](id);
      settled = true;
      leases.delete(id);
    };
    try {
      const value = this.#decoder.decode(payload);
      return { value, attempts, ack: () => settle('ack'), nack: () => settle('nack') };
    } catch (cause) {
      if (!this.#store.storage.closed) settle('nack');
      throw this.#decoder.undecodable(cause, 'It has been nacked.');
    }
  }
}
