// A lock that outlives its holder. Its word is NOBODY, the holder's id, or ABANDONED.
//
// `worker.terminate()` stops a holder anywhere and runs no `finally`. A waiter that can prove the
// holder dead swaps in its own id and repairs what the lock guards. If it is stopped too, the
// next waiter does the same. A live holder is never overruled: waiters time out.
//
// Atomics are sequentially consistent, so taking and releasing the word order the plain accesses
// between them. A dead holder's last stores are ordered by the end of its thread.
import { Afterwards } from '../../afterwards';
import { ShmkitError } from '../../errors';
import { Haste, limitOf, WaitMeter } from '../../patience';
import { PADDING_BYTES } from '../../segment';
import { hasExited, NOBODY, ownId } from '../os/liveness';

/** The fallback's `haste` byte. */
export const haste = new Uint8Array(1);

/** The words that a lock takes. */
export const LOCK_WORDS = PADDING_BYTES / 4;

/** The holder was cut short, or threw and had no stack left to repair with. No thread has this id. */
const ABANDONED = -(2 ** 31);

/** The word after the lock word. It is only a hint: a lost wake-up costs one nap. */
const enum Waiters {
  None,
  Asleep,
  Starving,
}

const SPINS = 100;
const NAP_MS = 2;
const HANDOVER_MS = 0.1;

/** Shared state that can be made whole after its writer stopped at any point. */
export interface Repairable {
  /** Does nothing to a whole state, and can itself be stopped and run again. */
  repair(): void;
}

/** Who is told of take-overs. */
interface RecoveryCounter {
  countRecovery(): void;
}

/** Mutual exclusion over `guarded`, between the threads of a process. It is not reentrant. */
export class Lock<Guarded extends Repairable> {
  private readonly participantId = ownId();
  /** Other threads would wait for good if a section were cut short and this one never came back. */
  private readonly afterwards = new Afterwards(() => {
    if (this.words[this.at] !== this.participantId) return;
    Atomics.store(this.words, this.at, ABANDONED);
    this.wake();
  });

  constructor(
    private readonly words: Int32Array,
    private readonly at: number,
    private readonly guarded: Guarded,
    private readonly timeout: number,
    private readonly counter: RecoveryCounter,
  ) {}

  /** Runs a critical section, which must call no user code. If it throws, the state is repaired. */
  run<T>(section: (guarded: Guarded) => T): T {
    const { words, at, participantId } = this;
    this.afterwards.arm();
    const previous =
      Atomics.compareExchange(words, at, NOBODY, participantId) === NOBODY
        ? NOBODY
        : this.contend();
    let result: T;
    try {
      if (previous !== NOBODY) this.takeOver(previous);
      result = section(this.guarded);
      Atomics.store(words, at, NOBODY);
    } catch (error) {
      try {
        this.guarded.repair();
        Atomics.store(words, at, NOBODY);
      } catch {
        // Out of stack, where even Atomics.store is a call too many.
        words[at] = ABANDONED;
      }
      throw error;
    }
    if (words[at + 1] !== Waiters.None) this.wake();
    return result;
  }

  private takeOver(previous: number): void {
    if (previous !== ABANDONED && previous !== this.participantId) this.counter.countRecovery();
    this.guarded.repair();
  }

  /** Waits for the lock and takes it. Returns what the word held before. */
  private contend(): number {
    const { words, at, participantId } = this;
    for (let spin = 0; spin < SPINS; spin++) {
      if (Atomics.load(words, at) !== NOBODY) continue;
      if (Atomics.compareExchange(words, at, NOBODY, participantId) === NOBODY) return NOBODY;
    }
    const limit = limitOf(haste, this.timeout);
    for (const meter = new WaitMeter(); ; meter.count(NAP_MS)) {
      const { waited } = meter;
      const holder = Atomics.load(words, at);
      const overdue = waited >= Math.min(NAP_MS, limit);
      // Our own id means that a section was cut short here, as by the timeout of `node:vm`.
      const vacant = holder === NOBODY || holder === ABANDONED || holder === participantId;
      if (vacant || (overdue && hasExited(holder))) {
        if (Atomics.compareExchange(words, at, holder, participantId) === holder) return holder;
      } else if (waited >= limit) {
        haste[0] = Haste.None;
        throw new ShmkitError(
          'ERR_SHMKIT_TIMEOUT',
          `waited ${this.timeout} ms for a lock. Its holder is busy or paused, or has ended and ` +
            'its exit has not been seen yet. Try again, or raise lockTimeout.',
        );
      } else {
        Atomics.or(words, at + 1, overdue || limit < NAP_MS ? Waiters.Starving : Waiters.Asleep);
        Atomics.wait(words, at, holder, Math.min(NAP_MS, limit - waited));
      }
    }
  }

  private wake(): void {
    const { words, at } = this;
    try {
      const waiters = Atomics.exchange(words, at + 1, Waiters.None);
      Atomics.notify(words, at);
      // A thread that locks in a loop would have the lock back before any sleeper is up.
      if (waiters & Waiters.Starving) Atomics.wait(words, at + 2, 0, HANDOVER_MS);
    } catch {
      // Out of stack. The section is done, so its caller must not see an error.
    }
  }
}
