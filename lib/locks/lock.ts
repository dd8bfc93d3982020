import type { WaitOptions } from '../sync/wait-options';
import type { Guard } from './guard';

/** A `Mutex`, a `Semaphore`, or one side of an `RwLock`. None is reentrant. */
export interface Lock {
  /** Takes it if that needs no waiting. */
  tryAcquire(): Guard | undefined;
  /** Waits for it. One thread's waits are served in order; one that gives up has taken nothing. */
  acquire(options?: WaitOptions): Promise<Guard>;
  /** Blocks until it has it. Throws a `TypeError` if it could only wait for this very thread. */
  acquireSync(options?: WaitOptions): Guard;
  /** Holds it until `fn` has returned or thrown, and until a promise that it returns has settled. */
  run<T>(fn: (guard: Guard) => T, options?: WaitOptions): Promise<Awaited<T>>;
}
