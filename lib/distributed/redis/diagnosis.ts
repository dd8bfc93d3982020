import { clearTimeout, setTimeout } from '../../sync/timers';
import { startDeadline } from './deadline';
import type { Connection, Driver } from './driver';

/** A client that is merely connecting is ready before this. */
const DELAY_MS = 50;

/** The longest that one attempt takes, and the pause after it. */
const PERIOD_MS = 1000;

/**
 * Finds out why a client is not ready, by connecting as it does. The client tells only the listeners
 * of its 'error' event, and one of ours would change what happens to an error that its owner ignores.
 */
export class Diagnosis {
  /** What Redis answered to the last attempt, if it refused. */
  refusal: Error | undefined;
  readonly #driver: Driver;
  #isBusy = false;
  #wasEverReady = false;

  constructor(driver: Driver) {
    this.#driver = driver;
  }

  /** Call it whenever the client is found ready. */
  ready(): void {
    this.#wasEverReady = true;
    this.refusal = undefined;
  }

  /** Call it whenever the client is found not ready. */
  unready(): void {
    if (this.#isBusy) return;
    this.#isBusy = true;
    setTimeout(() => void this.#attempt(), DELAY_MS).unref();
  }

  async #attempt(): Promise<void> {
    const driver = this.#driver;
    if (!driver.isReady() && !(this.#wasEverReady && driver.isClosed())) {
      let connection: Connection | undefined;
      const deadline = startDeadline(PERIOD_MS, () => connection?.destroy()).unref();
      try {
        connection = await driver.duplicate();
        await connection.connect(() => undefined);
        this.refusal = undefined;
      } catch (error) {
        this.refusal = driver.isErrorReply(error as Error) ? (error as Error) : undefined;
      }
      clearTimeout(deadline);
      connection?.destroy();
    }
    setTimeout(() => (this.#isBusy = false), PERIOD_MS).unref();
  }
}
