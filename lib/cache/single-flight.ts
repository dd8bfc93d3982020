import { Condition, type Key } from '../backend/table';
import { checkTableSize, type TableLayout, tablePayloadBytes } from '../collections/table-layout';
import { checkFunction } from '../core/checks';
import type { Kind } from '../core/descriptor';
import type { Handle } from '../core/handle';
import { byHandle, byName, join } from '../core/join';
import { checkKey, pinned } from '../core/keys';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SharedStructure,
  SUMMARY,
} from '../core/shared-structure';
import type { Size } from '../core/size';
import { ValueCodec } from '../values/codec';
import type { Types } from '../values/options';
import { checkWaitOptions, type WaitOptions } from '../waiting/wait-options';
import { CacheStore } from './cache-store';
import type { Errand, Loader } from './flight';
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

/** Lets concurrent calls for one key, from any thread or process, share one run of a function. */
export class SingleFlight extends SharedStructure {
  readonly #flights: Flights;

  /** Creates one, or attaches to the one of that name. */
  constructor(options?: SingleFlightOptions) {
    const codec = new ValueCodec({ types: options?.types });
    const store = new CacheStore(join(KIND, options));
    super(store.member);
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
    const errand: Errand = {
      key: ownKey,
      loader: fn as Loader<unknown>,
      find: (followed) => (followed === undefined ? undefined : flights.peek(followed)),
      keep({ tag, payload }, ticket) {
        if (ticket === undefined) return;
        flights.table.inner.put(ticket, tag, payload, RESULT_TTL, Condition.Always);
      },
    };
    return flights.join(errand, checkWaitOptions(options)) as Promise<T>;
  }

  /** @internal */
  [SUMMARY](): object {
    return { pending: this.#flights.size };
  }
}
