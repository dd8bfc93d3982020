import { checkFunction } from '../checks/arguments';
import type { SharedStorage } from '../sharing/shared-storage';
import { PENDING, type Signal } from '../sync/signal';
import type { WaitOptions } from '../sync/wait-options';
import { Fence } from './fence';
import { type Guard, HeldGuard, type Issuer, type Ledger, ledgerOf } from './guard';
import { Line } from './line';
import type { Lock } from './lock';
import type { Protocol } from './protocol';

/** Turns a protocol into a {@link Lock}: waiting in turn, guards, fencing tokens and closing. */
export class GuardedLock implements Lock {
  readonly #storage: SharedStorage;
  readonly #protocol: Protocol;
  readonly #fence: Fence;
  readonly #exclusive: boolean;
  readonly #signals: readonly Signal[];
  readonly #line: Line;
  readonly #ledger: Ledger;
  readonly #issuer: Issuer;

  /** `signals` has one for each side of the lock, with this side's first. */
  constructor(storage: SharedStorage, protocol: Protocol, signals: readonly Signal[]) {
    const { segment } = storage;
    const words = storage.view(Int32Array, 0, segment.payloadBytes / 4);
    this.#storage = storage;
    this.#protocol = protocol;
    this.#signals = signals;
    this.#line = new Line(words, segment, signals.length, protocol.access);
    this.#ledger = ledgerOf(storage);
    this.#issuer = { storage, protocol, ledger: this.#ledger };
    this.#fence = new Fence(words);
    this.#exclusive = protocol.access === 'exclusive';
    storage.onClose(() => {
      this.#ledger.mend();
      this.#leaveIfIdle();
      HeldGuard.abandonAll(this.#issuer);
    });
  }

  get lastToken(): number {
    return this.#fence.last;
  }

  tryAcquire(): Guard | undefined {
    this.#storage.assertOpen();
    return this.#take(false, false);
  }

  acquire(options?: WaitOptions): Promise<Guard> {
    const { signal } = this.#protocol;
    const guard = signal.wait(this.#attempt, options);
    if (signal.hasWaiters) return guard.finally(this.#endWait);
    if (!this.#storage.closed && this.#line.hasPlace) this.#leave();
    return guard;
  }

  acquireSync(options?: WaitOptions): Guard {
    try {
      const guard = this.#protocol.signal.waitSync(this.#blockingAttempt, options);
      this.#ledger.undelivered = undefined;
      return guard;
    } catch (error) {
      this.#endWait();
      throw error;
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
    this.#take(overdue, false) ?? this.#stand();

  readonly #blockingAttempt = (overdue: boolean): Guard | typeof PENDING => {
    const guard = this.#take(overdue, true);
    if (guard !== undefined) return (this.#ledger.undelivered = guard);
    const held = this.#protocol.ownObstacle();
    if (held === undefined) return this.#stand();
    throw new TypeError(
      `acquireSync on ${this.#storage.label} would deadlock: this thread holds ${held}. ` +
        'Release that first, or await acquire().',
    );
  };

  #take(overdue: boolean, blocking: boolean): Guard | undefined {
    const ledger = this.#ledger;
    const line = this.#line;
    ledger.mend();
    if (line.isOccupied && this.#mustYield(overdue, blocking)) return undefined;
    ledger.busy = this.#issuer;
    const receipt = this.#protocol.take(overdue);
    let guard;
    if (receipt !== undefined) {
      if (line.hasPlace) this.#endTurn(blocking);
      guard = new HeldGuard(this.#issuer, receipt, this.#fence.draw(this.#exclusive));
    }
    ledger.busy = undefined;
    return guard;
  }

  #mustYield(overdue: boolean, blocking: boolean): boolean {
    if (blocking && this.#protocol.isAwaited?.()) return false;
    return this.#line.mustYield(overdue, blocking || !this.#signals[1]?.hasWaiters);
  }

  #stand(): typeof PENDING {
    this.#line.stand();
    return PENDING;
  }

  #endTurn(blocking: boolean): void {
    const { access, signal } = this.#protocol;
    // Those who stood back could not get in now, and the release will wake them.
    if (this.#exclusive) this.#line.leave();
    // All of a thread's waiting readers go in on one turn.
    else if (access === 'counted' || blocking || !signal.hasWaiters) this.#leave();
  }

  // Closing has ended every wait, and the lock may not be touched after it.
  readonly #endWait = (): void => {
    if (!this.#storage.closed) this.#leaveIfIdle();
  };

  #leaveIfIdle(): void {
    if (this.#line.hasPlace && !this.#protocol.signal.hasWaiters) this.#leave();
  }

  #leave(): void {
    this.#line.leave();
    for (const signal of this.#signals) signal.notify();
  }
}
