import type { Key, TableStats } from '../backend/table';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, join } from '../sharing/join';
import type { FromOptions, OpenOptions } from '../sharing/shared-structure';
import { checkExpiry } from './expiry';
import { KeyValueStructure, type MapStats, type SharedMapOptions } from './key-value-structure';
import { FIGURES } from './keyed-structure';
import { checkReadOptions, type ReadOptions, READ_OPTIONS } from './read-options';
import { checkTableSize, type TableLayout, tablePayloadBytes } from './table-layout';
import { TableStore } from './table-store';

const KIND: Kind<TableLayout> = {
  name: 'SharedMap',
  version: 2,
  options: ['maxBytes', 'ttl', 'shards'],
  localOptions: READ_OPTIONS,
  configure: (options, maxPayloadBytes) => ({
    layout: checkTableSize(options, maxPayloadBytes),
    defaults: checkExpiry(options),
  }),
  payloadBytes: tablePayloadBytes,
};

/**
 * A map in shared memory. It never drops a live entry: a write that does not fit throws `FULL`.
 *
 * @example
 * ```js
 * import { SharedMap } from 'shmkit';
 *
 * const carts = new SharedMap({ name: 'carts', maxBytes: '1MB' });
 * carts.set('u1', ['tea']);
 * console.log(SharedMap.open('carts').get('u1')); // => [ 'tea' ]
 * ```
 */
export class SharedMap<V = unknown, K extends Key = Key> extends KeyValueStructure<V, MapStats, K> {
  /** Creates an empty map, or attaches to the one of that name. */
  constructor(options: SharedMapOptions<V>) {
    const settings = checkReadOptions(options);
    super(new TableStore(join(KIND, options)), settings);
  }

  /** Attaches to the map of that name, with its creator's `ttl`, or throws `NOT_FOUND`. */
  static open<V = unknown, K extends Key = Key>(
    name: string,
    options?: OpenOptions & ReadOptions<V>,
  ): SharedMap<V, K> {
    return new this<V, K>(byName(name, options));
  }

  /** Attaches to the map that a handle came from, with that object's `ttl`. */
  static from<V = unknown, K extends Key = Key>(
    handle: Handle,
    options?: FromOptions & ReadOptions<V>,
  ): SharedMap<V, K> {
    return new this<V, K>(byHandle(handle, options));
  }

  /** @internal */
  override [FIGURES]({ expirations }: TableStats) {
    return { expirations };
  }
}
