import { now } from '../../sync/alarms';
import { clearInterval, setInterval, type Timer } from '../../sync/timers';
import type { Listener, RedisLink, Subscription } from '../redis/link';
import type { Copies } from './copies';
import { readMessage } from './format';
import type { Route } from './route';
import type { Trouble } from './trouble';
import type { Trust } from './trust';

/** So that trust outlasts a pong that takes up to two thirds of `maxStaleness`. */
const PINGS_A_BOUND = 3;

/** The longest time between two looks at whether the host needs a subscriber. */
const MAX_LOOK_MS = 250;

/** One term of this object as the host's subscriber. */
interface Term {
  readonly ending: AbortController;
  readonly number: number;
  /** The server's history when the term began. */
  history?: string;
  subscription?: Subscription;
  pings?: Timer;
  isPinging?: boolean;
}

/** @internal What a subscriber works with. */
export interface Post {
  readonly link: RedisLink;
  readonly trust: Trust;
  readonly copies: Copies;
  readonly route: Route;
  readonly trouble: Trouble;
  readonly channel: string;
  readonly maxStaleness: number;
}

/** @internal Stands by to be the host's one subscriber, and does the job while it is. */
export class Subscriber {
  readonly #route: Route;
  readonly #trouble: Trouble;
  readonly #link: RedisLink;
  readonly #trust: Trust;
  readonly #copies: Copies;
  readonly #channel: string;
  readonly #pingMs: number;
  readonly #lookMs: number;
  readonly #looks: Timer;
  #term: Term | undefined;
  #notBefore = -Infinity;

  constructor({ link, trust, copies, route, trouble, channel, maxStaleness }: Post) {
    this.#route = route;
    this.#trouble = trouble;
    this.#link = link;
    this.#trust = trust;
    this.#copies = copies;
    this.#channel = channel;
    this.#pingMs = maxStaleness / PINGS_A_BOUND;
    this.#lookMs = Math.min(this.#pingMs, MAX_LOOK_MS);
    this.#looks = setInterval(() => this.look(), this.#lookMs).unref();
    this.look();
  }

  get isActive(): boolean {
    return this.#term?.subscription !== undefined && this.#trust.isHolder;
  }

  /** Takes the job if it is free. A term that is only late goes on: its next pong restores trust. */
  look(): void {
    if (this.#term !== undefined && !this.#trust.isHolder) this.#end(this.#term);
    if (this.#term !== undefined || now() < this.#notBefore) return;
    if (!this.#trust.tryTake(this.#link.timeout)) return;
    this.#term = { ending: new AbortController(), number: this.#trust.term };
    void this.#serve(this.#term);
  }

  /** Touches shared memory for the last time. */
  close(): void {
    clearInterval(this.#looks);
    if (this.#term !== undefined) this.#end(this.#term);
  }

  /** Never rejects. */
  async #serve(term: Term): Promise<void> {
    const { signal } = term.ending;
    const listener: Listener = {
      message: (bytes) => this.#apply(bytes),
      lost: () => this.#end(term),
    };
    let time: number;
    try {
      const beacon = this.#link.isCluster ? undefined : this.#route.channelOf(term.number);
      term.subscription = await this.#link.subscribe(this.#channel, listener, signal, beacon);
      time = now();
      if (!signal.aborted) await this.#checkRoute(term);
    } catch (error) {
      return this.#fail(term, error);
    }
    if (this.#term !== term || !this.#trust.isHolder) return this.#end(term);
    // Whatever was published before now may have been missed, and all that follows will be heard.
    this.#copies.clear();
    if (!this.#trust.prove(time)) return this.#end(term);
    const { subscription } = term;
    term.pings = setInterval(() => void this.#ping(term, subscription), this.#pingMs).unref();
  }

  #apply(bytes: Buffer): void {
    const invalidation = readMessage(bytes);
    // A message that cannot be read may be about any key.
    if (invalidation === undefined) this.#copies.clear();
    else this.#copies.invalidate(invalidation);
  }

  /** Never rejects. The pong comes behind every message that was published before the ping. */
  async #ping(term: Term, subscription: Subscription): Promise<void> {
    if (term.isPinging) return;
    term.isPinging = true;
    try {
      const time = now();
      await Promise.all([subscription.ping(), this.#checkRoute(term)]);
      if (this.#term !== term || !this.#trust.prove(time)) this.#end(term);
    } catch (error) {
      this.#fail(term, error);
    }
    term.isPinging = false;
  }

  /** Rejects unless the subscription's server takes the writes, and has done so all this term. */
  async #checkRoute(term: Term): Promise<void> {
    const finding = await this.#route.prove(this.#link, term.number);
    if (term.ending.signal.aborted) return;
    if (finding?.history !== (term.history ??= finding?.history)) {
      throw new Error('the Redis server has changed its role, and messages may have been missed');
    }
    if (finding?.refusal === undefined) return this.#trouble.clear();
    const channels = `${this.#channel.replace(/[^:]*$/, '')}*`;
    const message = `copies last only maxStaleness until the ACL has &${channels} (${finding.refusal})`;
    this.#trouble.report(new Error(message), true);
  }

  #fail(term: Term, error: unknown): void {
    if (!term.ending.signal.aborted) this.#trouble.report(error);
    this.#end(term);
  }

  #end(term: Term): void {
    clearInterval(term.pings);
    term.ending.abort();
    term.subscription?.close();
    if (this.#term !== term) return;
    this.#term = undefined;
    this.#trust.resign();
    // Everyone else gets a look first, in case the trouble is with this object's client.
    this.#notBefore = now() + this.#lookMs;
  }
}
