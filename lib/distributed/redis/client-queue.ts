import { inspect } from 'node:util';
import { clearInterval, setInterval, setTimeout, type Timer } from '../../sync/timers';
import { Diagnosis } from './diagnosis';
import type { Driver } from './driver';
import { ioredisDriver } from './ioredis-driver';
import { nodeRedisDriver, unservedNodeRedis } from './node-redis-driver';
import { spoil } from './script';

/** Polling leaves no listener on the client, and works alike for every kind and version of it. */
const POLL_INTERVAL = 5;

/** Sentinel is asked at least this often while calls are made. */
const SENTINEL_INTERVAL = 1000;

const CLIENTS =
  'a Redis or Cluster of ioredis, or a client or cluster of redis (version 5 or later)';

/** Gives only the kind of what came instead, since a URL or options may hold a password. */
function notAClient(value: unknown): TypeError {
  const kind =
    unservedNodeRedis(value) ??
    (typeof value === 'string' ? 'a string' : inspect(value, { depth: -1, customInspect: false }));
  return new TypeError(`redis must be ${CLIENTS}; got ${kind.split('\n', 1)[0]}`);
}

const queues = new WeakMap<object, ClientQueue>();

/** Holds back the calls on one client until it is ready, and keeps it from sending any twice. */
export class ClientQueue {
  readonly driver: Driver;
  readonly diagnosis: Diagnosis;
  /** In the order of the calls. */
  readonly #waiting = new Set<() => void>();
  #poll: Timer | undefined;
  readonly #unanswered = new Set<Buffer>();
  #stopWatching: (() => void) | undefined;
  #holds = 0;
  #sentinelPause: Timer | undefined;

  private constructor(driver: Driver) {
    this.driver = driver;
    this.diagnosis = new Diagnosis(driver);
  }

  /** The queue that all users of this client share. Refuses anything but a client. */
  static of(client: unknown): ClientQueue {
    let queue = queues.get(client as object);
    if (queue === undefined) {
      const driver = ioredisDriver(client) ?? nodeRedisDriver(client);
      if (driver === undefined) throw notAClient(client);
      queues.set(client as object, (queue = new ClientQueue(driver)));
    }
    return queue;
  }

  /** Calls `start` once the client is ready, which may be at once. */
  enter(start: () => void): void {
    if (this.driver.followSentinel !== undefined && this.#sentinelPause === undefined) {
      const resume = () => (this.#sentinelPause = undefined);
      this.#sentinelPause = setTimeout(resume, SENTINEL_INTERVAL).unref();
      void this.driver.followSentinel();
    }
    if (this.#waiting.size === 0 && this.#isOpen()) {
      start();
      return;
    }
    this.#waiting.add(start);
    this.#poll ??= setInterval(() => this.#admit(), POLL_INTERVAL).unref();
  }

  /** Holds back new calls until `work`, which must not reject, is over. */
  hold(work: Promise<void>): void {
    this.#holds++;
    void work.then(() => {
      this.#holds--;
      this.#admit();
    });
  }

  /** Takes back {@link enter}, and returns whether `start` was still waiting. */
  leave(start: () => void): boolean {
    return this.#waiting.delete(start);
  }

  /** Until {@link release}, spoils this script if the client is about to send it a second time. */
  guard(script: Buffer): void {
    this.#unanswered.add(script);
    this.#stopWatching ??= this.driver.watchResends?.(this.#spoilAll);
  }

  release(script: Buffer): void {
    this.#unanswered.delete(script);
    if (this.#unanswered.size > 0) return;
    this.#stopWatching?.();
    this.#stopWatching = undefined;
  }

  readonly #spoilAll = (): void => this.#unanswered.forEach(spoil);

  #isOpen(): boolean {
    const isReady = this.driver.isReady();
    if (isReady) this.diagnosis.ready();
    else this.diagnosis.unready();
    return isReady && this.#holds === 0;
  }

  #admit(): void {
    if (this.#waiting.size > 0 && !this.#isOpen()) return;
    clearInterval(this.#poll);
    this.#poll = undefined;
    const admitted = [...this.#waiting];
    this.#waiting.clear();
    for (const start of admitted) start();
  }
}
