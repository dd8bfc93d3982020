import { disposeWith } from '../sharing/dispose';
import type { Protocol } from './protocol';

/** Proof that this thread holds a lock, a read share or a permit. */
export interface Guard {
  /** A fencing number: greater than that of every guard that this lock gave out before. */
  readonly token: number;
  /** Whether an earlier holder died or closed the lock while holding it, so its work may be unfinished. */
  readonly recovered: boolean;
  /** Gives it up. Later calls do nothing. */
  release(): void;
  /** Releases it at the end of a `using` block. */
  [Symbol.dispose](): void;
}

/** A guard that is in this thread's list until it is released. */
export class HeldGuard implements Guard {
  // The list keeps each issuer reachable. Were an unnamed lock collected while it is held, its
  // thread would leave the segment and pass for dead.
  static #newest: HeldGuard | undefined;

  readonly token: number;
  readonly recovered: boolean;
  readonly #protocol: Protocol;
  readonly #receipt: number;
  #issuer: object | undefined;
  #older: HeldGuard | undefined;
  #newer: HeldGuard | undefined;

  constructor(issuer: object, protocol: Protocol, receipt: number, token: number) {
    this.token = token;
    this.recovered = protocol.recovered();
    this.#protocol = protocol;
    this.#receipt = receipt;
    this.#issuer = issuer;
    this.#older = HeldGuard.#newest;
    if (this.#older !== undefined) this.#older.#newer = this;
    HeldGuard.#newest = this;
  }

  /** Releases the guards of one issuer, with their work unfinished. */
  static abandonAll(issuer: object): void {
    for (let guard = HeldGuard.#newest; guard !== undefined;) {
      const older: HeldGuard | undefined = guard.#older;
      if (guard.#issuer === issuer) guard.#end(false);
      guard = older;
    }
  }

  release(): void {
    if (this.#issuer !== undefined) this.#end(true);
  }

  declare [Symbol.dispose]: () => void;

  static {
    disposeWith(this.prototype, (guard) => guard.release());
  }

  #end(finished: boolean): void {
    if (this.#older !== undefined) this.#older.#newer = this.#newer;
    if (this.#newer !== undefined) this.#newer.#older = this.#older;
    else HeldGuard.#newest = this.#older;
    this.#issuer = this.#older = this.#newer = undefined;
    this.#protocol.give(this.#receipt, finished);
  }
}
