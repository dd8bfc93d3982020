import type { RedisLink } from '../redis/link';

/** @internal The last failure of one kind of work that no caller waits for. */
export class Trouble {
  error: unknown;
  readonly #link: RedisLink;
  readonly #what: string;
  #hasWarned = false;

  /** `what` starts the warning. */
  constructor(link: RedisLink, what: string) {
    this.#link = link;
    this.#what = what;
  }

  /** An outage fails the callers too. A refusal may fail nobody, so it is also a warning, once. */
  report(error: unknown, isRefusal = this.#link.isRefusal(error)): void {
    this.error = error;
    if (this.#hasWarned || !isRefusal) return;
    this.#hasWarned = true;
    process.emitWarning(`${this.#what}: ${(error as Error).message}`, 'ShmkitWarning');
  }

  clear(): void {
    this.error = undefined;
    this.#hasWarned = false;
  }
}
