import { checkFunction } from '../checks/arguments';
import type { SharedStorage } from '../sharing/shared-storage';
import { PENDING } from '../sync/signal';
import type { WaitOptions } from '../sync/wait-options';
import { type Guard, HeldGuard } from './guard';
import type { Lock } from './lock';
import type { Protocol } from './protocol';

/** Turns a protocol into a {@link Lock}: waiting, guards, fencing tokens and closing. */
export class GuardedLock implements Lock {
  readonly #storage: SharedStorage;
  readonly #protocol: Protocol;
  /** The latest fencing token. */
  readonly #fence: BigInt64Array;
  #waits = 0;

  constructor(storage: SharedStorage, protocol: Protocol) {
    this.#storage = storage;
    this.#protocol = protocol;
    this.#fence = storage.view(BigInt64Array, 0, 1);
    // Starting from the time in microseconds, a lock that is made anew carries on above the old one.
    Atomics.compareExchange(this.#fence, 0, 0n, BigInt(Date.now()) * 1000n);
    storage.onClose(() => {
      this.#countWaits(-this.#waits);
      HeldGuard.abandonAll(this);
    });
  }

  get lastToken(): number {
    return Number(Atomics.load(this.#fence, 0));
  }

  tryAcquire(): Guard | undefined {
    this.#storage.assertOpen();
    return this.#take(false, false);
  }

  acquire(options?: WaitOptions): Promise<Guard> {
    const { signal, countWaits } = this.#protocol;
    if (countWaits === undefined) return signal.wait(this.#attempt, options);
    this.#beginWait();
    return signal.wait(this.#attempt, options).finally(() => this.#endWait());
  }

  acquireSync(options?: WaitOptions): Guard {
    this.#beginWait();
    try {
      return this.#protocol.signal.waitSync(this.#blockingAttempt, options);
    } finally {
      this.#endWait();
    }
  }

  async run<T>(fn: (guard: Guard) => T, options?: WaitOptions): Promise<Awaited<T>> {
    checkFunction('fn', fn);
    const guard = await this.acquire(options);
    try {
      // A close since the guard was made has released it.
      this.#storage.assertOpen();
      return await fn(guard);
    } finally {
      guard.release();
    }
  }

  readonly #attempt = (overdue: boolean): Guard | typeof PENDING =>
    this.#take(overdue, false) ?? PENDING;

  readonly #blockingAttempt = (overdue: boolean): Guard | typeof PENDING => {
    const guard = this.#take(overdue, true);
    if (guard !== undefined) return guard;
    const held = this.#protocol.ownObstacle();
    if (held === undefined) return PENDING;
    throw new TypeError(
      `acquireSync on ${this.#storage.label} would deadlock: this thread holds ${held}. ` +
        'Release that first, or await acquire().',
    );
  };

  #take(overdue: boolean, blocking: boolean): Guard | undefined {
    const receipt = this.#protocol.take(overdue, blocking);
    if (receipt === undefined) return undefined;
    // Drawn inside the lock, so tokens are in the order in which it was held.
    const token = Number(Atomics.add(this.#fence, 0, 1n)) + 1;
    return new HeldGuard(this, this.#protocol, receipt, token);
  }

  // Closing has ended every wait, and the lock may not be touched after it.
  #beginWait(): void {
    if (!this.#storage.closed) this.#countWaits(1);
  }

  #endWait(): void {
    if (!this.#storage.closed) this.#countWaits(-1);
  }

  #countWaits(change: number): void {
    this.#waits += change;
    this.#protocol.countWaits?.(change);
  }
}
