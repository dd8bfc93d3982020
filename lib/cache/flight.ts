import { TICK_MS } from '../backend/signal';
import type { Key, Payload } from '../backend/table';
import { pinned } from '../checks/keys';
import type { SharedStorage } from '../sharing/shared-storage';
import { BUSY, hurry, whenFree } from '../sync/hurry';
import { clearInterval, setInterval, type Timer } from '../sync/timers';
import type { Limits } from '../sync/wait-options';
import type { ValueCodec } from '../values/codec';
import { Callers } from './callers';
import type { FlightBoard, Place } from './flight-board';
import { NO_VALUE, rebuildFailure } from './notices';

/** Loads the value of a key. `signal` aborts once nobody, in any thread, waits for the result. */
export type Loader<V, K extends Key = Key> = (
  key: K,
  context: { signal: AbortSignal },
) => V | PromiseLike<V>;

/** @internal An encoded value. Each caller decodes a copy of its own. */
export interface Stored {
  readonly tag: number;
  readonly payload: Payload;
}

/** @internal What a flight is for, and where its value goes. */
export interface LoadTask {
  readonly key: Key;
  readonly loader: Loader<unknown>;
  /** A value that makes the load needless. `followed` is the ticket of the flight last followed. */
  find(followed: number | undefined): Stored | undefined;
  /** Stores the value, under the board's lock. `ticket` is given if other threads wait for it. */
  keep(value: Stored, ticket: number | undefined): void;
}

/** @internal The callers of one object that wait for one key. It loads, or follows who does. */
export class Flight {
  readonly #storage: SharedStorage;
  readonly #board: FlightBoard;
  readonly #codec: ValueCodec<unknown>;
  readonly #task: LoadTask;
  readonly #onEnd: () => void;
  readonly #callers = new Callers((reason) => this.#abortIfUnwanted(reason));
  readonly #controller = new AbortController();
  #place: Place | undefined;
  /** False until it first has a place. No write can be older than a load that is yet to begin. */
  #hasBegun = false;
  /** Once set, the segment may be gone, and must not be touched. */
  #ended = false;
  #orphanWatch: Timer | undefined;

  constructor(
    storage: SharedStorage,
    board: FlightBoard,
    codec: ValueCodec<unknown>,
    task: LoadTask,
    onEnd: () => void,
  ) {
    this.#storage = storage;
    this.#board = board;
    this.#codec = codec;
    this.#task = task;
    this.#onEnd = onEnd;
  }

  /** False after a write to the key: whoever calls after that must not get the older result. */
  get isJoinable(): boolean {
    return this.#place === undefined ? !this.#hasBegun : this.#board.stands(this.#place);
  }

  /** Adds a caller, whose limits are its own. */
  join(limits: Limits, timedOut: () => Error): Promise<unknown> {
    return this.#callers.add(limits, timedOut);
  }

  /** Runs until the flight ends. Never rejects. */
  async run(): Promise<void> {
    const board = this.#board;
    let followed: number | undefined;
    const enter = (): void => {
      this.#place = board.enter(this.#task.key, (own) => (this.#place = own));
      this.#hasBegun = true;
    };
    const settle = () => this.#settleFrom(followed);
    try {
      while (!this.#ended) {
        if (hurry(enter) === BUSY) await this.#whenFree(enter);
        // The flight before may have ended since the last look.
        if (!this.#ended && settle() === BUSY) await this.#whenFree(settle);
        const place = this.#place;
        if (place === undefined) return;
        if (place.role !== 'follower') return await this.#load(place);
        do {
          await board.pause(place, this.#controller.signal);
          if (this.#ended) return;
        } while (board.stands(place) && board.isSettledIn(place));
        this.#leave();
        followed = place.ticket;
        if (settle() === BUSY) await this.#whenFree(settle);
      }
    } catch (error) {
      this.#fail(error);
    }
  }

  /** Fails the callers and tells the loader to stop. A follower elsewhere takes over. */
  abort(reason: unknown): void {
    if (this.#ended) return;
    this.#fail(reason);
    this.#controller.abort(reason);
  }

  /** As `abort`, after a start that was cut short. Its caller never got a promise to hear from. */
  abandon(): void {
    this.#callers.forget();
    this.abort(new Error('the call that began this load was cut short'));
  }

  /** Gives the callers an outcome that is there already, which ends the flight, or throws it. */
  #settleFrom(followed: number | undefined): typeof BUSY | undefined {
    const notice = followed === undefined ? undefined : this.#board.notices.read(followed);
    if (notice !== undefined && notice !== NO_VALUE) throw rebuildFailure(notice);
    const stored = notice === NO_VALUE ? undefined : hurry(() => this.#task.find(followed));
    if (stored === BUSY) return BUSY;
    if (notice !== undefined || stored !== undefined) this.#deliver(stored);
    return undefined;
  }

  async #load(place: Place): Promise<void> {
    const { key, loader } = this.#task;
    let stored: Stored | undefined;
    try {
      const value = await loader(pinned(key), { signal: this.#controller.signal });
      if (value !== undefined) {
        const payload = pinned(this.#codec.encode(value));
        stored = { tag: this.#codec.tag, payload };
      }
    } catch (error) {
      try {
        await this.#announce(place, this.#board.notices.describe(error));
      } catch {
        // The callers are owed the loader's error, not this one. The followers will load again.
      }
      throw error;
    }
    const value = stored;
    const finish = (): void =>
      this.#board.finish(place, (followed) => {
        if (value !== undefined) this.#task.keep(value, followed ? place.ticket : undefined);
        else if (followed) this.#board.notices.post(place.ticket, NO_VALUE);
      });
    if (!this.#ended && hurry(finish) === BUSY) await this.#whenFree(finish);
    this.#deliver(stored);
  }

  #announce(place: Place, text: string): Promise<unknown> {
    return this.#whenFree(() =>
      this.#board.finish(place, (followed) => {
        if (followed) this.#board.notices.post(place.ticket, text);
      }),
    );
  }

  /** Takes a step that needs a lock, unless the flight ends first. */
  #whenFree(step: () => unknown): Promise<unknown> {
    return whenFree(this.#storage, () => this.#ended || step());
  }

  #deliver(stored: Stored | undefined): void {
    this.#end();
    this.#callers.resolve(() => stored && this.#codec.decodeCopy(stored.tag, stored.payload));
  }

  #fail(error: unknown): void {
    this.#end();
    this.#callers.reject(error);
  }

  #abortIfUnwanted(reason: unknown): void {
    if (this.#ended || this.#callers.size > 0) return;
    if (this.#place === undefined || !this.#board.isAwaited(this.#place)) return this.abort(reason);
    // A follower that dies tells nobody.
    this.#orphanWatch ??= setInterval(() => this.#abortIfUnwanted(reason), TICK_MS).unref();
  }

  #leave(): void {
    if (this.#place !== undefined) this.#board.leave(this.#place);
    this.#place = undefined;
  }

  #end(): void {
    if (this.#ended) return;
    this.#ended = true;
    clearInterval(this.#orphanWatch);
    this.#leave();
    this.#onEnd();
  }
}
