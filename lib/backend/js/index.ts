import type { Backend } from '../backend';
import { JsRowAppender } from './columns/row-appender';
import { JsOrdered } from './ordered/ordered';
import { JsQueue } from './queue/queue';
import { MAX_PAYLOAD_BYTES } from './segment/layout';
import { joinNamed } from './segment/names';
import { createUnnamed, joinBuffer, type JsSegment } from './segment/segment';
import { haste } from './sync/lock';
import { JsSleeper } from './sync/sleeper';
import { JsTable } from './table/table';

export { setFallbackReason } from './segment/names';

/** The backend that needs no addon. It shares memory between the threads of one process. */
export const jsBackend: Backend = {
  maxPayloadBytes: { named: MAX_PAYLOAD_BYTES, unnamed: MAX_PAYLOAD_BYTES },
  copyHashKey: (from, to) => (to as JsSegment).hashKey.set((from as JsSegment).hashKey),
  createUnnamed,
  haste,
  joinBuffer,
  joinNamed,
  ordered: (segment, shape, lockTimeout) => new JsOrdered(segment as JsSegment, shape, lockTimeout),
  queue: (segment, shape, lockTimeout) => new JsQueue(segment, shape, lockTimeout),
  rowAppender: (segment, shape, lockTimeout) =>
    new JsRowAppender(segment as JsSegment, shape, lockTimeout),
  sleeper: (segment, byteOffset, onWake) => new JsSleeper(segment, byteOffset, onWake),
  table: (segment, shape, lockTimeout) => new JsTable(segment as JsSegment, shape, lockTimeout),
};
