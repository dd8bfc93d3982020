// A cache's payload:
//
//   | table | the words of a TieredCache | the locks of a WriteThroughCache | loads in flight |

import { PADDING_BYTES } from '../backend/segment';
import {
  DEFAULT_SHARD_BYTES,
  type TableLayout,
  tablePayloadBytes,
} from '../collections/table-layout';
import { flightLayout } from './flight-layout';

const MB = 2 ** 20;

const DEFAULT_SHARD_ENTRIES = 512;
const MAX_LINES_OF_LOCKS = 16;
const BYTES_A_TIER_LINE = MB / 2;
const MAX_TIER_LINES = 128;

/** A cache gets four shards early: with one, every write disturbs every reader. */
export function usefulCacheShards(maxBytes: number, max = Infinity): number {
  const bySize = Math.max(maxBytes / DEFAULT_SHARD_BYTES, Math.min(4, (4 * maxBytes) / MB));
  return Math.min(bySize, max / DEFAULT_SHARD_ENTRIES);
}

/** Where a cache keeps the locks of a `WriteThroughCache`: just before its flights. */
export function keyLockArea(layout: TableLayout): { byteOffset: number; byteLength: number } {
  const lines = Math.min(Math.ceil(layout.maxBytes / MB), MAX_LINES_OF_LOCKS);
  const byteLength = lines * PADDING_BYTES;
  return { byteOffset: flightLayout(tablePayloadBytes(layout)).start - byteLength, byteLength };
}

/** Where a cache keeps the words of a `TieredCache`: just behind its table. */
export function tierArea(layout: TableLayout): { byteOffset: number; byteLength: number } {
  const lines = Math.min(Math.ceil(layout.maxBytes / BYTES_A_TIER_LINE), MAX_TIER_LINES);
  const byteLength = lines * PADDING_BYTES;
  return { byteOffset: keyLockArea(layout).byteOffset - byteLength, byteLength };
}

/** The bytes behind the table. */
export function tailBytes(layout: TableLayout): number {
  return tablePayloadBytes(layout) - tierArea(layout).byteOffset;
}
