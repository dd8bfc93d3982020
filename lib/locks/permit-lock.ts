import type { Membership } from '../core/membership';
import { SharedStructure } from '../core/shared-structure';
import { Signal } from '../waiting/signal';
import type { WaitOptions } from '../waiting/wait-options';
import { Gate } from './gate';
import type { Guard } from './guard';
import type { Lock } from './lock';
import { Permits, permitsBytes } from './permits';
import { SIGNAL_OFFSETS } from './protocol';

/** What a mutex and a semaphore have in common: one is the other with a single permit. */
export abstract class PermitLock extends SharedStructure implements Lock {
  readonly #member: Membership;
  readonly #permits: Permits;
  readonly #gate: Gate;

  /** @internal */
  constructor(member: Membership, count: number, awaited: string) {
    super(member);
    const words = member.view(Int32Array, 0, permitsBytes(count) / 4);
    const signal = new Signal(member, SIGNAL_OFFSETS[0], awaited);
    this.#member = member;
    this.#permits = new Permits(words, count, member.segment, signal);
    this.#gate = new Gate(member, this.#permits);
  }

  /** Takes it if that needs no waiting. */
  tryAcquire(): Guard | undefined {
    return this.#gate.tryAcquire();
  }

  /** Waits for it. One thread's waits are served in order; one that gives up has taken nothing. */
  acquire(options?: WaitOptions): Promise<Guard> {
    return this.#gate.acquire(options);
  }

  /** Blocks until it has it. Throws a `TypeError` if it could only wait for this very thread. */
  acquireSync(options?: WaitOptions): Guard {
    return this.#gate.acquireSync(options);
  }

  /** Holds it until `fn` has returned or thrown, and until a promise that it returns has settled. */
  run<T>(fn: (guard: Guard) => T, options?: WaitOptions): Promise<Awaited<T>> {
    return this.#gate.run(fn, options);
  }

  /** @internal */
  protected freePermits(): number {
    this.#member.assertOpen();
    return this.#permits.available();
  }

  /** @internal */
  protected lastToken(): number {
    return this.#gate.lastToken;
  }
}
