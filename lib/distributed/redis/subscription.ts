import { ShmkitError } from '../../backend/errors';
import { clearTimeout } from '../../sync/timers';
import { startDeadline } from './deadline';
import type { Connection, Listener } from './driver';

const ignore = () => undefined;

/** One channel on one connection. It is never renewed: once it is lost, its owner makes another. */
export class Subscription {
  readonly #connection: Connection;
  readonly #timeout: number;
  /** Set from Redis's confirmation until the end. */
  #owner: Listener | undefined;
  #hasEnded = false;

  constructor(connection: Connection, timeout: number) {
    this.#connection = connection;
    this.#timeout = timeout;
  }

  /**
   * Resolves once Redis has confirmed. If it rejects, `lost` is never called. It also listens on
   * `beacon`, if the ACL allows, only so that the server counts it there.
   */
  async open(channel: string, owner: Listener, beacon?: string): Promise<void> {
    const connection = this.#connection;
    try {
      // While it opens, the client's own rejection is on its way, and says more.
      await connection.connect(() => (this.#owner ? this.#lose() : (this.#hasEnded = true)));
      await connection.subscribe(channel, (data) => {
        if (!this.#hasEnded) owner.message(data);
      });
      if (beacon !== undefined) await connection.subscribe(beacon, ignore).catch(ignore);
      if (this.#hasEnded) throw new Error('the connection ended');
      this.#owner = owner;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /**
   * Resolves after every message that the server had published when it got the ping. A ping that
   * fails or times out loses the subscription. It does not keep the process alive.
   */
  ping(): Promise<void> {
    return new Promise((resolve, reject) => {
      let isAnswered = false;
      const fail = (cause?: unknown): void => {
        if (isAnswered) return;
        clearTimeout(timer);
        this.#lose();
        const message = 'the subscription to Redis has ended, or did not answer a ping in time';
        reject(new ShmkitError('ERR_SHMKIT_TIMEOUT', message, { cause }));
      };
      const timer = startDeadline(this.#timeout, fail).unref();
      if (this.#hasEnded) return fail();
      this.#connection.ping().then(() => {
        if (this.#hasEnded) return fail();
        isAnswered = true;
        clearTimeout(timer);
        resolve();
      }, fail);
    });
  }

  /** Ends it at once, even if the server is silent. The owner hears nothing more. */
  close(): void {
    this.#hasEnded = true;
    this.#owner = undefined;
    this.#connection.destroy();
  }

  #lose(): void {
    const owner = this.#owner;
    if (owner === undefined) return;
    this.close();
    owner.lost();
  }
}
