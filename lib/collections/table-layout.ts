import { SEGMENT_HEADER_BYTES } from '../backend/segment';
import {
  MAX_SHARD_BYTES,
  MAX_SHARDS,
  MIN_SHARD_BYTES,
  Policy,
  type TableShape,
} from '../backend/table';
import { checkInteger, outOfRange, type RawOptions } from '../checks/arguments';
import { checkSize, formatSize } from '../checks/size';

/** The eviction policies, by their public names. */
export const POLICIES = { s3fifo: Policy.S3Fifo, lru: Policy.Lru } as const;

/** The options that all users of a table must agree on. Only a cache has a policy. */
export type TableLayout = {
  maxBytes: number;
  shards: number;
  max?: number;
  policy?: keyof typeof POLICIES;
};

const MB = 2 ** 20;

/** Each shard fills on its own, so a small one refuses writes early, or chooses its victims badly. */
export const DEFAULT_SHARD_BYTES = 4 * MB;

/** Checks the `maxBytes` and `shards` options, and chooses the shards if they were not given. */
export function checkTableSize(
  options: RawOptions,
  maxPayloadBytes: number,
  usefulShards = (maxBytes: number) => maxBytes / DEFAULT_SHARD_BYTES,
): TableLayout {
  // Whole megabytes, so that the limit is a figure that can be stated.
  const segmentLimit = Math.floor((maxPayloadBytes + SEGMENT_HEADER_BYTES) / MB) * MB;
  const limit = Math.min(segmentLimit, MAX_SHARDS * MAX_SHARD_BYTES);
  const maxBytes = checkSize('maxBytes', options.maxBytes, MIN_SHARD_BYTES, limit);
  const fewest = Math.ceil(maxBytes / MAX_SHARD_BYTES);
  const most = Math.min(Math.floor(maxBytes / MIN_SHARD_BYTES), MAX_SHARDS);

  if (options.shards === undefined) {
    const useful = usefulShards(maxBytes);
    return { maxBytes, shards: Math.max(fewest, Math.min(Math.floor(useful), most)) };
  }
  const shards = checkInteger('shards', options.shards, 1, MAX_SHARDS);
  if (shards >= fewest && shards <= most) return { maxBytes, shards };
  throw outOfRange(
    'shards',
    `from ${fewest} to ${most} when maxBytes is ${formatSize(maxBytes)}, because a shard takes ` +
      `${formatSize(MIN_SHARD_BYTES)} to ${formatSize(MAX_SHARD_BYTES)}`,
    shards,
  );
}

/** `maxBytes` covers the segment's header too. */
export function tablePayloadBytes({ maxBytes }: TableLayout): number {
  return maxBytes - SEGMENT_HEADER_BYTES;
}

/** A layout in the backend's terms. */
export function tableShape(layout: TableLayout, tailBytes = 0): TableShape {
  const { maxBytes, shards, max = 0, policy } = layout;
  return {
    shards,
    policy: policy === undefined ? Policy.Refuse : POLICIES[policy],
    max,
    maxEntryBytes: Math.floor(maxBytes / shards / 2),
    tailBytes,
  };
}
