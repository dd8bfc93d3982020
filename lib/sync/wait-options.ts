import { checkNumber, checkOptions, type RawOptions, wrongType } from '../checks/arguments';

/** Options of every method that waits. A wait that gives up has taken and changed nothing. */
export interface WaitOptions {
  /** Milliseconds until it gives up with `TIMEOUT`. 0 does not wait at all. Default `Infinity`. */
  timeout?: number;
  /** Makes it give up with the signal's `reason`. A blocking wait looks only when it starts. */
  signal?: AbortSignal;
}

/** {@link WaitOptions}, checked. */
export interface Limits {
  readonly timeout: number;
  readonly signal: AbortSignal | undefined;
}

const NAMES = ['timeout', 'signal'];
const NO_LIMITS: Limits = { timeout: Infinity, signal: undefined };

// By shape, since one from another realm is no instance of ours.
function isAbortSignal(value: unknown): value is AbortSignal {
  const signal = value as Partial<AbortSignal> | null;
  return (
    typeof signal?.aborted === 'boolean' &&
    typeof signal.addEventListener === 'function' &&
    typeof signal.removeEventListener === 'function'
  );
}

/** @internal Accepts {@link WaitOptions}, and throws the reason of a signal that has aborted. */
export function checkWaitOptions(options: unknown): Limits {
  return options === undefined ? NO_LIMITS : checkLimits(checkOptions(options, NAMES));
}

/** @internal As {@link checkWaitOptions}, for options that may have other names too. */
export function checkLimits({ timeout = Infinity, signal }: RawOptions): Limits {
  if (signal !== undefined && !isAbortSignal(signal)) {
    throw wrongType('signal', 'an AbortSignal', signal);
  }
  const limits = { timeout: checkNumber('timeout', timeout, 0, Infinity), signal };
  if (signal?.aborted) throw signal.reason;
  return limits;
}
