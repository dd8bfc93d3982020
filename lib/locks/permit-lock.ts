import type { SharedStorage } from '../sharing/shared-storage';
import { SharedStructure } from '../sharing/shared-structure';
import { Signal } from '../sync/signal';
import type { WaitOptions } from '../sync/wait-options';
import { type Guard, ledgerOf } from './guard';
import { GuardedLock } from './guarded-lock';
import type { Lock } from './lock';
import { Permits, permitsBytes } from './permits';
import { SIGNAL_OFFSETS } from './protocol';

/** What a mutex and a semaphore have in common: one is the other with a single permit. */
export abstract class PermitLock extends SharedStructure implements Lock {
  readonly #storage: SharedStorage;
  readonly #permits: Permits;
  readonly #lock: GuardedLock;

  /** @internal */
  constructor(storage: SharedStorage, count: number, awaited: string) {
    super(storage);
    const words = storage.view(Int32Array, 0, permitsBytes(count) / 4);
    const signal = new Signal(storage, SIGNAL_OFFSETS[0], awaited);
    this.#storage = storage;
    this.#permits = new Permits(words, count, storage.segment, signal);
    this.#lock = new GuardedLock(storage, this.#permits, [signal]);
  }

  /** Takes it if that needs no waiting. */
  tryAcquire(): Guard | undefined {
    return this.#lock.tryAcquire();
  }

  /** Waits for it. One thread's waits are served in order; one that gives up has taken nothing. */
  acquire(options?: WaitOptions): Promise<Guard> {
    return this.#lock.acquire(options);
  }

  /** Blocks until it has it. Throws a `TypeError` if it could only wait for this very thread. */
  acquireSync(options?: WaitOptions): Guard {
    return this.#lock.acquireSync(options);
  }

  /** Holds it until `fn` has returned or thrown, and until a promise that it returns has settled. */
  run<T>(fn: (guard: Guard) => T, options?: WaitOptions): Promise<Awaited<T>> {
    return this.#lock.run(fn, options);
  }

  /** @internal */
  protected freePermits(): number {
    this.#storage.assertOpen();
    ledgerOf(this.#storage).mend();
    return this.#permits.available();
  }

  /** @internal */
  protected lastToken(): number {
    return this.#lock.lastToken;
  }
}
