import { Condition, type Key } from '../backend/table';
import { checkFunction } from '../checks/arguments';
import { checkKey, pinned } from '../checks/keys';
import type { Size } from '../checks/size';
import { checkTableSize, type TableLayout, tablePayloadBytes } from '../collections/table-layout';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SharedStructure,
  SUMMARY,
} from '../sharing/shared-structure';
import { checkWaitOptions, type WaitOptions } from '../sync/wait-options';
import { ValueCodec } from '../values/codec';
import type { Types } from '../values/options';
import { CacheStore } from './cache-store';
import type { LoadTask, Loader } from './flight';
import { Flights } from './flights';

/** Options of `new SingleFlight`. */
export interface SingleFlightOptions extends SharedOptions {
  /** The memory through which results reach other threads; one may take half. Default 4 MB. */
  maxBytes?: Size;
  /** Classes whose instances come back as instances in a result. Give them to every object. */
  types?: Types;
}

/** How long a result waits, under its flight's ticket, for a follower whose event loop is busy. */
const RESULT_TTL = 60_000;

const KIND: Kind<TableLayout> = {
  name: 'SingleFlight',
  version: 3,
  options: ['maxBytes'],
  localOptions: ['types'],
  configure: ({ maxBytes = '4MB' }, maxPayloadBytes) => ({
    layout: { ...checkTableSize({ maxBytes, shards: 1 }, maxPayloadBytes), policy: 'lru' },
  }),
  payloadBytes: tablePayloadBytes,
};

/**
 * Lets concurrent calls for one key, from any thread or process, share one run of a function.
 *
 * @example
 * ```js
 * import { SingleFlight } from 'shmkit';
 *
 * const flights = new SingleFlight();
 * let calls = 0;
 * const refresh = () => flights.run('rates', async () => ++calls);
 * console.log(await Promise.all([refresh(), refresh()])); // => [ 1, 1 ]
 * ```
 */
export class SingleFlight extends SharedStructure {
  readonly #flights: Flights;

  /** Creates one, or attaches to the one of that name. */
  constructor(options?: SingleFlightOptions) {
    const codec = new ValueCodec({ types: options?.types });
    const store = new CacheStore(join(KIND, options));
    super(store.storage);
    this.#flights = new Flights(store, codec);
  }

  /** Attaches to the one of that name, or throws `NOT_FOUND`. */
  static open(
    name: string,
    options?: OpenOptions & Pick<SingleFlightOptions, 'types'>,
  ): SingleFlight {
    return new this(byName(name, options));
  }

  /** Attaches to the one that a handle came from. */
  static from(
    handle: Handle,
    options?: FromOptions & Pick<SingleFlightOptions, 'types'>,
  ): SingleFlight {
    return new this(byHandle(handle, options));
  }

  /**
   * Runs `fn`, unless a run for this key is under way, and resolves to a copy of that run's result.
   * A call that comes after the run has ended starts another.
   */
  async run<T, K extends Key = Key>(key: K, fn: Loader<T, K>, options?: WaitOptions): Promise<T> {
    const ownKey = pinned(checkKey(key));
    checkFunction('fn', fn);
    const flights = this.#flights;
    const task: LoadTask = {
      key: ownKey,
      loader: fn as Loader<unknown>,
      find: (followed) => (followed === undefined ? undefined : flights.peek(followed)),
      keep({ tag, payload }, ticket) {
        if (ticket === undefined) return;
        flights.table.inner.put(ticket, tag, payload, RESULT_TTL, Condition.Always);
      },
    };
    return flights.join(task, checkWaitOptions(options)) as Promise<T>;
  }

  /** @internal */
  [SUMMARY](): object {
    return { pending: this.#flights.size };
  }
}
