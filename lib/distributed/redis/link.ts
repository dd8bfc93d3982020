import { ShmkitError } from '../../backend/errors';
import { checkNumber } from '../../checks/arguments';
import { clearTimeout } from '../../sync/timers';
import { ClientQueue } from './client-queue';
import { MAX_TIMEOUT, startDeadline } from './deadline';
import type { Argument, Listener, Reply } from './driver';
import { isSpoiled, Script, spoil } from './script';
import { Subscription } from './subscription';

export type { RedisClient, RedisOptions } from './client';
export { type Argument, type Listener, type Reply, Script, type Subscription };

const DEFAULT_TIMEOUT = 2000;

const IN_DOUBT = 'the command may or may not have run';

/** One call, from the wait for the client to its result. */
interface Call {
  isOver: boolean;
  /** Stops what the call has under way. It is called if the call fails. */
  cancel?: () => void;
}

/** Scripts and subscriptions through a user's client, each with a deadline. */
export class RedisLink {
  readonly isCluster: boolean;
  /** Milliseconds that each call may take. */
  readonly timeout: number;
  readonly #queue: ClientQueue;
  /** Whether a pending call keeps the process alive. */
  readonly #keepsAlive: boolean;

  /** Checks the first two arguments, as the options `redis` and `timeout`. */
  constructor(client: unknown, timeout: unknown = DEFAULT_TIMEOUT, { keepsAlive = true } = {}) {
    this.#keepsAlive = keepsAlive;
    this.#queue = ClientQueue.of(client);
    this.timeout = checkNumber('timeout', timeout, 1, MAX_TIMEOUT);
    this.isCluster = this.#queue.driver.isCluster;
  }

  /** A value that differs for each connection that a client of one server makes. */
  get connection(): unknown {
    return this.#queue.driver.connection();
  }

  /** Whether Redis itself gave this error, or the one that caused it. */
  isRefusal(error: unknown): boolean {
    if (typeof error !== 'object' || error === null) return false;
    const { driver } = this.#queue;
    return driver.isErrorReply(error as Error) || this.isRefusal((error as Error).cause);
  }

  /** With Sentinel, resolves once the client has left a primary that was replaced. */
  followSentinel(): Promise<void> | undefined {
    return this.#queue.driver.followSentinel?.();
  }

  /** Holds back the client's next calls for {@link followSentinel}. */
  holdForSentinel(): void {
    const following = this.followSentinel();
    if (following !== undefined) this.#queue.hold(following);
  }

  /**
   * Runs a script at most once. An error reply is passed on as it is, and any other failure is
   * `TIMEOUT`. After one, the script can still run only if its bytes had already left the client.
   *
   * A script that Redis does not know yet takes a second trip, in which later calls can overtake it.
   * `spent` is how much of the timeout the caller has used up already.
   */
  run(script: Script, keys: Argument[], args: Argument[], spent = 0): Promise<Reply> {
    return this.#call((call) => this.#evaluate(call, script, false, keys, args), undefined, spent);
  }

  /**
   * Opens a connection of its own, and resolves once Redis has confirmed the subscription. `lost` is
   * called at most once, and not after `close`. `signal` calls off the wait, and nothing later.
   *
   * A channel is common to all of a server's databases, and a client's `keyPrefix` is not added to it.
   */
  subscribe(
    channel: string,
    listener: Listener,
    signal?: AbortSignal,
    beacon?: string,
  ): Promise<Subscription> {
    return this.#call(async (call) => {
      const subscription = new Subscription(await this.#queue.driver.duplicate(), this.timeout);
      call.cancel = () => subscription.close();
      if (call.isOver) subscription.close();
      else await subscription.open(channel, listener, beacon);
      return subscription;
    }, signal);
  }

  async #evaluate(
    call: Call,
    script: Script,
    isSource: boolean,
    keys: Argument[],
    args: Argument[],
  ): Promise<Reply> {
    const queue = this.#queue;
    const bytes = Buffer.from(isSource ? script.source : script.digest);
    queue.guard(bytes);
    call.cancel = () => {
      spoil(bytes);
      queue.release(bytes);
    };
    try {
      return await queue.driver.evaluate(bytes, isSource, keys, args);
    } catch (error) {
      if (isSpoiled(bytes)) throw new Error('the connection was lost', { cause: error });
      if (isSource || !(error as Error).message.startsWith('NOSCRIPT')) throw error;
    } finally {
      queue.release(bytes);
    }
    return this.#evaluate(call, script, true, keys, args);
  }

  /** Starts `work` once the client is ready, and gives up on both at the deadline. */
  #call<Result>(
    work: (call: Call) => Promise<Result>,
    signal?: AbortSignal,
    spent = 0,
  ): Promise<Result> {
    const queue = this.#queue;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const call: Call = { isOver: false };
      const end = (): void => {
        call.isOver = true;
        clearTimeout(timer);
        signal?.removeEventListener('abort', abort);
      };
      const fail = (error: Error): void => {
        if (call.isOver) return;
        end();
        queue.leave(start);
        call.cancel?.();
        reject(error);
      };
      const abort = (): void => fail(signal?.reason as Error);
      const start = (): void => {
        work(call).then(
          (result) => {
            end();
            resolve(result);
          },
          (error: unknown) => fail(this.#explain(error as Error)),
        );
      };
      // A caller whose event loop was blocked still gives Redis a fair chance.
      const left = Math.max(this.timeout - spent, this.timeout / 2);
      const timer = startDeadline(left, () => fail(this.#timedOut(!queue.leave(start))));
      if (!this.#keepsAlive) timer.unref();
      signal?.addEventListener('abort', abort);
      queue.enter(start);
    });
  }

  #timedOut(wasSent: boolean): Error {
    if (wasSent) {
      const message = `Redis did not answer within ${this.timeout} ms; ${IN_DOUBT}`;
      return new ShmkitError('ERR_SHMKIT_TIMEOUT', message);
    }
    const { driver, diagnosis } = this.#queue;
    const { refusal: cause } = diagnosis;
    const closed = driver.closedAdvice ? `is closed; ${driver.closedAdvice}` : 'is closed';
    const state = driver.isClosed() ? closed : 'is trying to connect';
    return new ShmkitError(
      'ERR_SHMKIT_TIMEOUT',
      `Redis was not reached within ${this.timeout} ms, and nothing was sent: the client ` +
        (cause ? `is refused with "${cause.message}"` : state),
      cause && { cause },
    );
  }

  #explain(cause: Error): Error {
    if (this.#queue.driver.isErrorReply(cause)) return cause;
    const message = `Redis did not answer (${cause.message}); ${IN_DOUBT}`;
    return new ShmkitError('ERR_SHMKIT_TIMEOUT', message, { cause });
  }
}
