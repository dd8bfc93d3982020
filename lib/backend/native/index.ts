import type { Backend } from '../backend';
import { setClockOffset } from '../clock';
import { ShmkitError } from '../errors';
import { SEGMENT_HEADER_BYTES } from '../segment';
import type { Addon, FailureCode } from './addon';
import { NativeBloomCells } from './bloom';
import { elementKernels } from './kernels';
import { mailboxOf } from './mailbox';
import { NativeOrdered } from './ordered';
import { NativeQueue } from './queue';
import { openRowAppender } from './row-appender';
import { NativeSegment } from './segment';
import { NativeSleeper } from './sleeper';
import { NativeTable } from './table';

const GB = 2 ** 30;

function makeError(code: FailureCode, message: string): Error {
  if (code === 'TypeError') return new TypeError(message);
  if (code === 'RangeError') return new RangeError(message);
  return new ShmkitError(code, message);
}

/** The backend that a loaded addon provides. */
export function createNativeBackend(addon: Addon): Backend {
  const { lastTag } = mailboxOf(addon);
  addon.connect(makeError, lastTag);
  setClockOffset(addon.clockOffset());
  return {
    // An unnamed segment reaches the addon as a typed array, which Node 20 caps at 2^32 elements.
    maxPayloadBytes: {
      named: 32 * GB - SEGMENT_HEADER_BYTES,
      unnamed: 4 * GB - SEGMENT_HEADER_BYTES,
    },
    bits: addon,
    bloom: (segment, shape) => new NativeBloomCells(addon, segment as NativeSegment, shape),
    elements: elementKernels(addon),
    files: { probe: addon.segmentProbeFile, remove: addon.segmentRemoveFile },
    copyHashKey: (from, to) =>
      addon.segmentCopyHashKey((from as NativeSegment).resource, (to as NativeSegment).resource),
    createUnnamed: (blueprint) => NativeSegment.createUnnamed(addon, blueprint),
    haste: lastTag.subarray(1, 2),
    hyperLogLogAdder: (segment, precision) => ({
      add: (key) => addon.hyperLogLogAdd((segment as NativeSegment).resource, precision, key),
    }),
    joinBuffer: (buffer) => NativeSegment.joinBuffer(addon, buffer),
    joinNamed: (request, blueprint) => NativeSegment.joinNamed(addon, request, blueprint),
    sort: addon.sort,
    ordered: (segment, shape, lockTimeout) =>
      new NativeOrdered(addon, lastTag, segment as NativeSegment, shape, lockTimeout),
    queue: (segment, shape, lockTimeout) =>
      new NativeQueue(addon, lastTag, segment as NativeSegment, shape, lockTimeout),
    rowAppender: (segment, shape, lockTimeout) =>
      openRowAppender(addon, segment as NativeSegment, shape, lockTimeout),
    sleeper: (segment, byteOffset, onWake) =>
      new NativeSleeper(addon, segment as NativeSegment, byteOffset, onWake),
    table: (segment, shape, lockTimeout) =>
      new NativeTable(addon, lastTag, segment as NativeSegment, shape, lockTimeout),
  };
}
