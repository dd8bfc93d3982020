import { ShmkitError } from '../../backend/errors';
import { now } from '../../sync/alarms';
import {
  clearInterval,
  clearTimeout,
  setInterval,
  setTimeout,
  soon,
  type Timer,
} from '../../sync/timers';
import type { Replica, Watcher } from '../crdt/replica';
import type { Part } from '../crdt/state';
import { MAX_TIMEOUT } from '../redis/deadline';
import type { Listener, RedisLink, Subscription } from '../redis/link';
import { LogClient } from './log-client';

/** The first pause after a failure, which then doubles. */
const FIRST_RETRY = 50;

/** The longest pause while something is wrong, and the shortest between checks of the subscription. */
const REPAIR_PERIOD = 1000;

/** The options of `replicate`, checked. */
export interface Settings {
  readonly key: string;
  readonly interval: number;
  readonly onError: ((error: Error) => void) | undefined;
}

const ignore = () => undefined;

/** Keeps the process alive until `work` is over, which the link's calls do not. */
function keepAlive(work: Promise<void>): Promise<void> {
  const timer = setInterval(ignore, MAX_TIMEOUT);
  return work.finally(() => clearInterval(timer));
}

/** Decides when a replica syncs: on a change, on an announcement, on request, and periodically. */
export class Replicator implements Watcher {
  readonly #replica: Replica;
  readonly #link: RedisLink;
  readonly #log: LogClient;
  readonly #settings: Settings;
  readonly #repairPeriod: number;
  #running: Promise<void> | undefined;
  /** The sync that follows the running one, for all who asked during it. */
  #queued: Promise<void> | undefined;
  readonly #stop = new AbortController();
  #closing: Promise<void> | undefined;
  #timer: Timer | undefined;
  #due = Infinity;
  #lastSync = -Infinity;
  /** Whether there is reason to sync before the period is up. */
  #wanted = false;
  #failures = 0;
  #hasWarned = false;
  #subscription: Subscription | undefined;
  /** `Infinity` while a check is under way. */
  #nextCheck = 0;

  constructor(replica: Replica, link: RedisLink, settings: Settings) {
    this.#replica = replica;
    this.#link = link;
    this.#log = new LogClient(replica, link, settings.key);
    this.#settings = settings;
    this.#repairPeriod = Math.min(settings.interval, REPAIR_PERIOD);
    replica.makeWriterUnique();
    replica.watcher = this;
  }

  changed(part: Part): void {
    this.#log.mirror.suspect(part);
    this.#want();
  }

  sync(): Promise<void> {
    if (!this.#isStopped) return this.#request();
    const message = 'this replication is closed. Call replicate again to go on.';
    return Promise.reject(new ShmkitError('ERR_SHMKIT_CLOSED', message));
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#finish());
  }

  /** Hands on a failure that no caller is waiting for. */
  report(error: unknown): void {
    const { key, onError } = this.#settings;
    if (this.#isStopped) return;
    if (onError) {
      // Apart from our own work, which a handler that throws must not cut short.
      soon(() => onError(error as Error));
    } else if (!this.#hasWarned) {
      this.#hasWarned = true;
      const message = `replicating "${key}" failed, and will be retried: ${(error as Error).message}`;
      process.emitWarning(message, 'ShmkitWarning');
    }
  }

  get #isStopped(): boolean {
    return this.#stop.signal.aborted;
  }

  async #finish(): Promise<void> {
    this.#stop.abort();
    this.#subscription?.close();
    try {
      await this.#request();
    } catch (error) {
      if (this.#log.mirror.isAhead()) throw error;
    } finally {
      this.#replica.watcher = undefined;
    }
  }

  /** A sync that starts no earlier than now. */
  #request(): Promise<void> {
    if (this.#queued) return this.#queued;
    if (!this.#running) return keepAlive(this.#start(true));
    const next = this.#running.catch(ignore).then(() => {
      this.#queued = undefined;
      return this.#start(true);
    });
    return (this.#queued = keepAlive(next));
  }

  #start(isRequested: boolean): Promise<void> {
    clearTimeout(this.#timer);
    this.#due = Infinity;
    this.#wanted = false;
    return (this.#running = this.#log
      .sync(isRequested || this.#log.pace.announces, isRequested)
      .then(
        () => {
          this.#failures = 0;
          if (this.#log.mirror.isAhead()) this.#wanted = true;
          void this.#checkSubscription();
        },
        (error: unknown) => {
          this.#failures++;
          throw error;
        },
      )
      .finally(() => {
        this.#running = undefined;
        this.#lastSync = now();
        this.#plan();
      }));
  }

  #want(): void {
    if (this.#wanted) return;
    this.#wanted = true;
    this.#plan();
  }

  /** Sets the timer, or brings it forward. */
  #plan(): void {
    if (this.#isStopped || this.#running || this.#queued) return;
    // Jitter keeps replicas that started or failed together from staying in step.
    const due = this.#lastSync + this.#pause() * (1 - Math.random() / 4);
    if (due >= this.#due) return;
    this.#due = due;
    clearTimeout(this.#timer);
    const run = () => {
      this.#start(false).catch((error: unknown) => this.report(error));
    };
    this.#timer = setTimeout(run, Math.max(0, due - now())).unref();
  }

  #pause(): number {
    if (this.#failures > 0) {
      return Math.min(FIRST_RETRY * 2 ** (this.#failures - 1), this.#repairPeriod);
    }
    const period = this.#subscription ? this.#settings.interval : this.#repairPeriod;
    return Math.max(this.#log.pace.pause, this.#wanted ? 0 : period);
  }

  /** Subscribes, or pings the subscription so that a silent one is found out. */
  async #checkSubscription(): Promise<void> {
    if (this.#isStopped || now() < this.#nextCheck) return;
    this.#nextCheck = Infinity;
    try {
      await (this.#subscription?.ping() ?? this.#subscribe());
      this.#hasWarned = false;
    } catch (error) {
      this.report(error);
    }
    this.#nextCheck = now() + this.#repairPeriod / 2;
  }

  async #subscribe(): Promise<void> {
    const life = { isLost: false };
    const listener: Listener = {
      message: (entry) => this.#hear(entry),
      lost: () => {
        life.isLost = true;
        this.#subscription = undefined;
        this.#want();
      },
    };
    const subscription = await this.#link.subscribe(this.#log.channel, listener, this.#stop.signal);
    if (this.#isStopped || life.isLost) return subscription.close();
    this.#subscription = subscription;
    // For what was appended between the last sync and now.
    this.#want();
  }

  #hear(entry: Buffer): void {
    if (this.#log.knows(entry)) return;
    try {
      if (!this.#running && this.#log.follow(entry) && !this.#log.mirror.isAhead()) return;
    } catch (error) {
      this.report(error);
    }
    this.#want();
  }
}
