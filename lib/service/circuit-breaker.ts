import { ShmkitError } from '../backend/errors';
import { PADDING_BYTES } from '../backend/segment';
import { checkFunction, checkInteger, checkNumber } from '../checks/arguments';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import type { SharedStorage } from '../sharing/shared-storage';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SharedStructure,
  SUMMARY,
} from '../sharing/shared-structure';
import type { SharedStats } from '../sharing/storage';
import { now } from '../sync/alarms';
import { BreakerWord, Phase, type Reading } from './breaker-word';

/** Options of `new CircuitBreaker`. */
export interface CircuitBreakerOptions extends SharedOptions {
  /** How many failures in a row, over all workers, open the circuit. At least 1. */
  failureThreshold: number;
  /** Milliseconds that the circuit stays open before one call may probe. At most a year. */
  resetTimeout: number;
}

/** Calls pass while it is `'closed'`, none while `'open'`, and one while `'half-open'`. */
export type CircuitState = 'closed' | 'open' | 'half-open';

/** The figures of a circuit breaker. */
export interface CircuitBreakerStats extends SharedStats {
  /** The same as the breaker's `state`. */
  state: CircuitState;
  /** The failures in a row that a closed circuit has seen; 0 in the other states. */
  failures: number;
}

const MAX_THRESHOLD = 2 ** 31 - 1;
const YEAR = 366 * 24 * 60 * 60 * 1000;

const KIND: Kind = {
  name: 'CircuitBreaker',
  version: 1,
  options: ['failureThreshold', 'resetTimeout'],
  configure: ({ failureThreshold, resetTimeout }) => ({
    layout: {},
    defaults: {
      failureThreshold: checkInteger('failureThreshold', failureThreshold, 1, MAX_THRESHOLD),
      resetTimeout: checkNumber('resetTimeout', resetTimeout, 0, YEAR),
    },
  }),
  payloadBytes: () => PADDING_BYTES,
};

/** Stops all workers from calling something that keeps failing, until one probe finds it well. */
export class CircuitBreaker extends SharedStructure {
  readonly #storage: SharedStorage;
  /** Throws `CLOSED` once this object is closed. */
  #word: BreakerWord;
  /** The round of this object's latest probe. */
  #probe: Reading | undefined;
  /** Set from just before a probe is admitted until its `fn` has returned or thrown. */
  #launching = false;

  /** Creates a breaker that lets calls pass, or attaches to the one of that name. */
  constructor(options: CircuitBreakerOptions) {
    const storage = join(KIND, options);
    super(storage);
    this.#storage = storage;
    this.#word = new BreakerWord(storage);
    storage.onClose((closed) => {
      // The thread may live on in the segment through another object, so it would not pass for dead.
      if (this.#probe !== undefined) this.#word.enter(this.#probe, Phase.Open, 0);
      this.#word = closed;
    });
  }

  /** Attaches to the breaker of that name, with its creator's settings, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): CircuitBreaker {
    return new this(byName(name, options));
  }

  /** Attaches to the breaker that a handle came from, with that object's settings. */
  static from(handle: Handle, options?: FromOptions): CircuitBreaker {
    return new this(byHandle(handle, options));
  }

  /** The state of the circuit. It is `'half-open'` from when a probe is due until one has ended. */
  get state(): CircuitState {
    return this.#figures().state;
  }

  /**
   * Calls `fn` and passes on its result or error; any error is a failure. Rejects with
   * `CIRCUIT_OPEN` instead, if the circuit is open or somebody else is probing.
   */
  async run<T>(fn: () => T): Promise<Awaited<T>> {
    checkFunction('fn', fn);
    const admitted = this.#admit();
    let succeeded = false;
    try {
      const pending = fn();
      this.#launching = false;
      const result = await pending;
      succeeded = true;
      return result;
    } finally {
      if (admitted === this.#probe) this.#launching = false;
      if (!this.closed) this.#record(admitted, succeeded);
    }
  }

  /** Lets calls pass again at once, and forgets the failures. Calls under way no longer count. */
  reset(): void {
    while (this.#word.enter(this.#word.read(), Phase.Closed, 0) === undefined);
  }

  /** The current figures. `recoveries` counts the probes that were taken over from the dead. */
  override stats(): CircuitBreakerStats {
    return { ...super.stats(), ...this.#figures() };
  }

  /** @internal */
  [SUMMARY](): object {
    return this.#figures();
  }

  #figures(): Pick<CircuitBreakerStats, 'state' | 'failures'> {
    const { phase, detail } = this.#word.read();
    if (phase === Phase.Closed) return { state: 'closed', failures: detail };
    return { state: phase === Phase.Open && now() < detail ? 'open' : 'half-open', failures: 0 };
  }

  /** Returns the round in which a call may go ahead, or throws. */
  #admit(): Reading {
    const { segment } = this.#storage;
    for (;;) {
      const seen = this.#word.read();
      if (seen.phase === Phase.Closed) return seen;
      if (seen.phase === Phase.Open) {
        const left = Math.ceil(seen.detail - now());
        if (left > 0) throw this.#refusal(`is open after failures. Try again in ${left} ms.`);
      } else if (segment.isAlive(seen.detail | 0)) {
        throw this.#refusal('is half-open, and another call is probing. Try again later.');
      }
      this.#launching = true;
      void Promise.resolve().then(() => this.#dropCutProbe());
      const probe = this.#word.enter(seen, Phase.Probing, segment.participantId >>> 0);
      this.#launching = probe !== undefined;
      if (probe === undefined) continue;
      if (seen.phase === Phase.Probing) segment.countRecovery();
      return (this.#probe = probe);
    }
  }

  /** A `vm` timeout runs no `finally`, and the thread lives, so nobody would take its probe over. */
  #dropCutProbe(): void {
    if (!this.#launching || this.closed) return;
    this.#launching = false;
    const seen = this.#word.read();
    const own = seen.detail === this.#storage.segment.participantId >>> 0;
    if (seen.phase === Phase.Probing && own) this.#word.enter(seen, Phase.Open, 0);
  }

  #record(admitted: Reading, succeeded: boolean): void {
    for (;;) {
      const seen = this.#word.read();
      if (seen.round !== admitted.round || seen.phase !== admitted.phase) return;
      if (succeeded ? this.#countSuccess(seen) : this.#countFailure(seen)) return;
    }
  }

  #countSuccess(seen: Reading): Reading | undefined {
    if (seen.phase === Phase.Probing) return this.#word.enter(seen, Phase.Closed, 0);
    // While all is well nobody writes, and every core keeps the word in its cache.
    return seen.detail === 0 ? seen : this.#word.amend(seen, 0);
  }

  #countFailure(seen: Reading): Reading | undefined {
    const { failureThreshold, resetTimeout } = this.#storage.terms.defaults;
    if (seen.phase === Phase.Closed && seen.detail + 1 < failureThreshold) {
      return this.#word.amend(seen, seen.detail + 1);
    }
    const end = resetTimeout === 0 ? 0 : Math.ceil(now() + resetTimeout);
    return this.#word.enter(seen, Phase.Open, end);
  }

  #refusal(reason: string): ShmkitError {
    return new ShmkitError('ERR_SHMKIT_CIRCUIT_OPEN', `${this.#storage.label} ${reason}`);
  }
}
