import { randomUUID } from 'node:crypto';
import type { Key } from '../../backend/table';
import { Callers } from '../../cache/callers';
import type { Loader, Stored } from '../../cache/flight';
import { pinned } from '../../checks/keys';
import { now } from '../../sync/alarms';
import { delay } from '../../sync/timers';
import type { Limits } from '../../sync/wait-options';
import type { ValueCodec } from '../../values/codec';
import type { Copies, Mark } from './copies';
import { type Lease, type Parcel, parcel, type Remote } from './remote';
import type { Trust } from './trust';

/** A waiter looks at shared memory after a tenth of the time that it has waited, within these. */
const MIN_NAP_MS = 1;
const MAX_NAP_MS = 20;

/** While no message can be counted on, a waiter asks Redis after this long, and then ever later. */
const FIRST_POLL_MS = 10;

/** @internal What the look-ups of one object work with. */
export interface Tier {
  readonly trust: Trust;
  readonly copies: Copies;
  readonly remote: Remote;
  readonly codec: ValueCodec<unknown>;
  readonly maxStaleness: number;
  readonly lease: number;
}

/** @internal What a `fetch` does if Redis has no value. */
export interface Load {
  readonly loader: Loader<unknown>;
  readonly ttl: number;
}

/** @internal The callers of one object that missed one key. It asks Redis, and may load or wait. */
export class Lookup {
  readonly #tier: Tier;
  readonly #key: Key;
  readonly #onEnd: () => void;
  readonly #callers = new Callers((reason) => {
    if (this.#callers.size === 0) this.abort(reason);
  });
  /** The request on which the outcome rests. None while the next is still to be sent. */
  #mark: Mark | undefined;
  #lastJoined = 0;
  /** A lease that is this look-up's to give back, or may be. */
  #lease: Lease | undefined;
  #controller: AbortController | undefined;
  /** Once set, the segment may be gone, and must not be touched. */
  #ended = false;

  constructor(tier: Tier, key: Key, onEnd: () => void) {
    this.#tier = tier;
    this.#key = key;
    this.#onEnd = onEnd;
  }

  /** Whether its outcome is as good as a copy would be, for a caller who comes only now. */
  get isJoinable(): boolean {
    const mark = this.#mark;
    if (mark === undefined) return true;
    const { copies, maxStaleness } = this.#tier;
    const age = now() - mark.time;
    if (this.#lease === undefined) return copies.vouchesFor(mark);
    // Loads are dear, so one is shared without trust too, for as long as the bound allows.
    const isFresh = copies.vouchesFor(mark) || (copies.stands(mark) && age < maxStaleness);
    return isFresh && age < this.#lease.ms;
  }

  join(limits: Limits, timedOut: () => Error): Promise<unknown> {
    this.#lastJoined = now();
    return this.#callers.add(limits, timedOut);
  }

  /** Never rejects. The wait for `start` comes off the first request's timeout. */
  async run(load: Load | undefined, start: Promise<unknown> | undefined): Promise<void> {
    try {
      let spent = 0;
      if (start !== undefined) {
        const called = now();
        await start;
        spent = now() - called;
      }
      const stored = await this.#find(load, spent);
      this.#end();
      this.#callers.resolve(
        () => stored && this.#tier.codec.decodeCopy(stored.tag, stored.payload),
      );
    } catch (error) {
      this.#end();
      this.#callers.reject(error);
    }
  }

  /** Fails the callers and tells the loader to stop. A waiter elsewhere takes over. */
  abort(reason: unknown): void {
    if (this.#ended) return;
    this.#end();
    this.#callers.reject(reason);
    this.#controller?.abort(reason);
  }

  async #find(load: Load | undefined, spentAtFirst: number): Promise<Stored | undefined> {
    const { copies, remote } = this.#tier;
    const began = now();
    for (let spent = spentAtFirst; !this.#ended; spent = 0) {
      const lease = (this.#lease = load && { id: randomUUID(), ms: this.#tier.lease });
      const mark = (this.#mark = copies.mark(this.#key));
      const answer = await remote.read(mark, lease, spent);
      if (answer === undefined || this.#ended) break;
      if (answer === 0 && load !== undefined) return this.#load(load);
      this.#lease = this.#mark = undefined;
      if (typeof answer === 'object') {
        // Otherwise somebody joined who would get a value that had expired before the call.
        if (this.#lastJoined <= answer.deadline) return this.#endWith(answer);
      } else {
        const copy = await this.#waitForLoader(mark, now() + answer, began);
        if (copy !== undefined) return this.#endWith(copy);
      }
    }
    return undefined;
  }

  /** Waits until it is worth asking Redis again. A neighbour may have done so, and left a copy. */
  async #waitForLoader(mark: Mark, leaseEnd: number, began: number): Promise<Stored | undefined> {
    const { copies, trust, maxStaleness } = this.#tier;
    const backOff = Math.min(Math.max(mark.time - began, FIRST_POLL_MS), maxStaleness);
    const due = () => Math.min(leaseEnd, mark.time + (trust.holds() ? maxStaleness : backOff));
    do {
      await delay(Math.min(Math.max((now() - began) / 10, MIN_NAP_MS), MAX_NAP_MS));
      if (this.#ended) return undefined;
    } while (copies.stands(mark) && now() < due());
    return copies.peek(this.#key);
  }

  async #load({ loader, ttl }: Load): Promise<Stored | undefined> {
    const { codec } = this.#tier;
    const { signal } = (this.#controller = new AbortController());
    const value = await loader(pinned(this.#key), { signal });
    if (value === undefined) return undefined;
    const payload = codec.encodeCompatible(value);
    const loaded = parcel(this.#key, { tag: codec.tag, payload }, ttl);
    if (this.#ended) return undefined;
    await this.#giveBack(loaded);
    return loaded.stored;
  }

  /** Ends the lease, and stores the value if that was still ours. */
  async #giveBack(value?: Parcel): Promise<void> {
    const lease = this.#lease;
    if (lease === undefined) return;
    this.#lease = undefined;
    // Whatever Redis says, the callers are owed what the loader made.
    await this.#tier.remote.giveBack(this.#key, value, lease);
  }

  /** Ends it in this very microtask: with no mark, it would admit a caller whom `stored` is too old for. */
  #endWith(stored: Stored): Stored {
    this.#end();
    return stored;
  }

  #end(): void {
    if (this.#ended) return;
    this.#ended = true;
    void this.#giveBack();
    this.#onEnd();
  }
}
