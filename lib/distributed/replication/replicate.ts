import { checkFunction, checkNumber, checkOptions, wrongType } from '../../checks/arguments';
import { Crdt } from '../crdt/crdt';
import { checkId } from '../crdt/json-checks';
import { MAX_TIMEOUT } from '../redis/deadline';
import type { RedisOptions } from '../redis/client';
import { RedisLink } from '../redis/link';
import { Replicator, type Settings } from './replicator';

const MAX_KEY_LENGTH = 1024;

/** Options of {@link replicate}. */
export interface ReplicateOptions extends RedisOptions {
  /** The Redis key, of 1 to 1,024 characters. All who give the same one converge. */
  key: string;
  /**
   * Milliseconds between the checks that find a missed message or an emptied Redis. Each costs a few
   * hundred bytes, whatever the size of the state. Default 1000.
   */
  interval?: number;
  /** Is given each failure in the background; retries go on. Default: one process warning an outage. */
  onError?: (error: Error) => void;
}

/** What {@link replicate} returns. */
export interface Replication {
  /** The first sync. It need not be awaited, and if it rejects, replication goes on trying. */
  readonly ready: Promise<void>;
  /** Resolves once Redis has every change made here before the call, and the CRDT all that Redis had. */
  sync(): Promise<void>;
  /**
   * Syncs a last time, and stops. If changes made before the call could not be sent it rejects, and
   * has stopped all the same. The CRDT stays usable, and may be replicated again.
   */
  close(): Promise<void>;
}

/**
 * Keeps a CRDT in step with all others that are replicated under the same key. Reads and writes stay
 * local, and go on through an outage. From now on the object writes under an id of its own, `replica`
 * plus a random suffix, so a process may restart with its old `replica` and an empty or stale state.
 */
export function replicate(crdt: Crdt, options: ReplicateOptions): Replication {
  const replica = Crdt.replicaOf(crdt);
  if (!replica) throw wrongType('crdt', 'a GCounter, PNCounter, GSet, ORSet or LWWRegister', crdt);
  const {
    redis,
    key,
    interval = 1000,
    timeout,
    onError,
  } = checkOptions(options, ['redis', 'key', 'interval', 'timeout', 'onError']);
  if (onError !== undefined) checkFunction('onError', onError);
  const settings: Settings = {
    key: checkId('key', key, MAX_KEY_LENGTH),
    interval: checkNumber('interval', interval, 1, MAX_TIMEOUT),
    onError: onError as Settings['onError'],
  };
  // In an outage the retries of a few replications overlap, and would hold the process for good.
  const link = new RedisLink(redis, timeout, { keepsAlive: false });
  if (replica.watcher) {
    throw new TypeError(
      'crdt is being replicated already. Await close() on that replication first.',
    );
  }
  const replicator = new Replicator(replica, link, settings);
  const ready = replicator.sync();
  ready.catch((error: unknown) => replicator.report(error));
  return { ready, sync: () => replicator.sync(), close: () => replicator.close() };
}
