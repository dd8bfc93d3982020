import { Afterwards } from '../backend/afterwards';
import { ShmkitError } from '../backend/errors';
import type { Key } from '../backend/table';
import { show } from '../checks/arguments';
import type { Limits } from '../sync/wait-options';
import type { ValueCodec } from '../values/codec';
import type { CacheStore } from './cache-store';
import type { CacheTable } from './cache-table';
import { type LoadTask, Flight, type Stored } from './flight';
import { identify } from './flight-board';

/** The flights of one object. */
export class Flights {
  readonly #store: CacheStore;
  readonly #codec: ValueCodec<unknown>;
  /** Each key's newest flight. One that was superseded goes on for the callers that it has. */
  readonly #newest = new Map<string, Flight>();
  readonly #all = new Set<Flight>();
  /** Those whose first, synchronous step has not returned. It includes the start of the loader. */
  readonly #starting = new Set<Flight>();
  readonly #afterwards = new Afterwards(() => {
    for (const flight of this.#starting) flight.abandon();
    this.#starting.clear();
  });

  constructor(store: CacheStore, codec: ValueCodec<unknown>) {
    const { storage } = store;
    this.#store = store;
    this.#codec = codec;
    storage.onClose(() => {
      const message = `${storage.label} was closed during a load. Close it later.`;
      for (const flight of this.#all) flight.abort(new ShmkitError('ERR_SHMKIT_CLOSED', message));
    });
  }

  /** The number of flights that have not ended. */
  get size(): number {
    return this.#all.size;
  }

  /** Throws `CLOSED` once the object is closed. */
  get table(): CacheTable {
    this.#store.storage.assertOpen();
    return this.#store.table;
  }

  /** What the table has for a key. */
  peek(key: Key): Stored | undefined {
    const payload = this.#store.peek(key);
    return payload === undefined ? undefined : { tag: this.#store.lastTag, payload };
  }

  /** Whether a caller for that key would join a flight of this object. */
  has(key: Key): boolean {
    return this.#newest.get(identify(key))?.isJoinable === true;
  }

  /** Waits for the key's flight, and starts one on this task if there is none. */
  join(task: LoadTask, limits: Limits): Promise<unknown> {
    const { board } = this.table;
    const timedOut = () =>
      new ShmkitError(
        'ERR_SHMKIT_TIMEOUT',
        `waited ${limits.timeout} ms for the load of key ${show(task.key)} of ` +
          `${this.#store.storage.label}. Try again, or raise timeout.`,
      );
    if (limits.timeout === 0) throw timedOut();
    const id = identify(task.key);
    const current = this.#newest.get(id);
    if (current?.isJoinable && !this.#starting.has(current)) return current.join(limits, timedOut);

    const flight: Flight = new Flight(this.#store.storage, board, this.#codec, task, () => {
      this.#all.delete(flight);
      if (this.#newest.get(id) === flight) this.#newest.delete(id);
    });
    this.#afterwards.arm();
    this.#starting.add(flight);
    const result = flight.join(limits, timedOut);
    this.#all.add(flight);
    this.#newest.set(id, flight);
    void flight.run();
    this.#starting.delete(flight);
    return result;
  }
}
