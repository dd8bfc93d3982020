import { setImmediate, setTimeout, type Timer } from '../../sync/timers';

/** The longest delay of a timer. */
export const MAX_TIMEOUT = 2 ** 31 - 1;

/**
 * Calls `expire` after `timeout` and one more look at the sockets: after a blocked event loop, timers
 * run first, and the reply may have been there all along. `expire` must allow for a call that has
 * just ended.
 */
export function startDeadline(timeout: number, expire: () => void): Timer {
  return setTimeout(() => setImmediate(expire), timeout);
}
