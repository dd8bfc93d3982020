import {
  CELL_BYTES,
  CELL_COST_BYTES,
  CONTROL_BYTES,
  MESSAGE_HEADER_BYTES,
  type QueueShape,
} from '../backend/queue';
import { SEGMENT_HEADER_BYTES } from '../backend/segment';
import { checkInteger } from '../checks/arguments';
import { checkSize } from '../checks/size';
import type { Kind } from '../sharing/descriptor';

/** The options that all users of a queue must agree on. */
export type QueueLayout = { maxBytes: number; max?: number; maxAttempts?: number };

const LEAST_BYTES = 8 * 1024;

/** What both backends can hold, with or without a name. */
const MOST_BYTES = 2 ** 31;

function checkLimit(label: string, value: unknown): number | undefined {
  return value === undefined ? undefined : checkInteger(label, value, 1, 2 ** 32 - 1);
}

/** A layout in the backend's terms. `maxBytes` covers the segment's header too. */
export function queueShape({ maxBytes, max = 0, maxAttempts = 0 }: QueueLayout): QueueShape {
  const cells = Math.floor((maxBytes - SEGMENT_HEADER_BYTES - CONTROL_BYTES) / CELL_COST_BYTES);
  return { cells, max, maxAttempts };
}

/** The stored bytes of a message that takes every cell. */
export function largestMessage({ cells }: QueueShape): number {
  return cells * CELL_BYTES - MESSAGE_HEADER_BYTES;
}

/** How a `SharedQueue` is shared. */
export const QUEUE_KIND: Kind<QueueLayout> = {
  name: 'SharedQueue',
  version: 2,
  options: ['maxBytes', 'max', 'maxAttempts'],
  localOptions: ['codec', 'types'],
  configure: (options) => ({
    layout: {
      maxBytes: checkSize('maxBytes', options.maxBytes, LEAST_BYTES, MOST_BYTES),
      max: checkLimit('max', options.max),
      maxAttempts: checkLimit('maxAttempts', options.maxAttempts),
    },
  }),
  payloadBytes: (layout) => CONTROL_BYTES + queueShape(layout).cells * CELL_COST_BYTES,
};
