import { allocatePrivate } from '../backend/allocate';
import type { NodeBuffer } from '../backend/node-types';
import { checkOptions } from '../checks/arguments';
import { checkSize, type Size } from '../checks/size';
import { ObjectPool } from './object-pool';

/** Options of `new BufferPool`. */
export interface BufferPoolOptions {
  /** The length of every buffer, from 1 byte to 1 GB. */
  size: Size;
  /** The most idle buffers to keep, up to 2^24. It does not limit how many are in use. */
  max: number;
}

const MAX_SIZE = 2 ** 30;

/** Reuses buffers of one size. Each has memory of its own, and is zeroed as it is released. */
export class BufferPool extends ObjectPool<NodeBuffer> {
  /** The length of every buffer, in bytes. */
  readonly size: number;

  /** Makes an empty pool. */
  constructor(options: BufferPoolOptions) {
    const { size, max } = checkOptions(options, ['size', 'max']);
    const bytes = checkSize('size', size, 1, MAX_SIZE);
    super({
      create: () => Buffer.from(allocatePrivate(bytes)),
      reset: (buffer) => buffer.fill(0),
      max: max as number,
    });
    this.size = bytes;
  }

  /** @internal A buffer whose memory was transferred to another thread has length 0. */
  protected override isReusable(buffer: Buffer): boolean {
    return buffer.length === this.size;
  }
}
