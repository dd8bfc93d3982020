import type { TableStats } from '../backend/table';
import type { Kind } from '../core/descriptor';
import type { Handle } from '../core/handle';
import { byHandle, byName, join } from '../core/join';
import type { FromOptions, OpenOptions } from '../core/shared-structure';
import { ValueCodec } from '../values/codec';
import { checkExpiry } from './expiry';
import {
  type CodecOptions,
  KeyValueStructure,
  type MapStats,
  type SharedMapOptions,
} from './key-value-structure';
import { FIGURES } from './keyed-structure';
import { checkTableSize, type TableLayout, tablePayloadBytes } from './table-layout';
import { TableStore } from './table-store';

const KIND: Kind<TableLayout> = {
  name: 'SharedMap',
  version: 1,
  options: ['maxBytes', 'ttl', 'shards'],
  localOptions: ['codec'],
  configure: (options, maxPayloadBytes) => ({
    layout: checkTableSize(options, maxPayloadBytes),
    defaults: checkExpiry(options),
  }),
  payloadBytes: tablePayloadBytes,
};

/** A map in shared memory. It never drops a live entry: a write that does not fit throws `FULL`. */
export class SharedMap<V = unknown> extends KeyValueStructure<V, MapStats> {
  /** Creates an empty map, or attaches to the one of that name. */
  constructor(options: SharedMapOptions<V>) {
    const codec = new ValueCodec(options);
    super(new TableStore(join(KIND, options)), codec);
  }

  /** Attaches to the map of that name, with its creator's `ttl`, or throws `NOT_FOUND`. */
  static open<V = unknown>(name: string, options?: OpenOptions & CodecOptions<V>): SharedMap<V> {
    return new this<V>(byName(name, options));
  }

  /** Attaches to the map that a handle came from, with that object's `ttl`. */
  static from<V = unknown>(handle: Handle, options?: FromOptions & CodecOptions<V>): SharedMap<V> {
    return new this<V>(byHandle(handle, options));
  }

  /** @internal */
  override [FIGURES]({ expirations }: TableStats) {
    return { expirations };
  }
}
