import { Offer, type Queue, type QueueShape, type QueueStats } from '../queue';
import type { Payload } from '../table';
import type { Addon } from './addon';
import type { NativeSegment } from './segment';
import { NativeStructure } from './structure';

/** Each method is one call into the addon. */
export class NativeQueue extends NativeStructure implements Queue {
  readonly lastLease = new Uint32Array(new SharedArrayBuffer(8));
  private readonly receipt = new Uint8Array(this.lastLease.buffer);

  constructor(
    addon: Addon,
    lastTag: Uint8Array,
    segment: NativeSegment,
    { cells, max, maxAttempts }: QueueShape,
    lockTimeout: number,
  ) {
    const id = addon.queueOpen(segment.resource, cells, max, maxAttempts, lockTimeout);
    super(addon, lastTag, id);
  }

  offer(tag: number, value: Payload): Offer {
    const { addon, id } = this;
    const refusal =
      tag === 0 ? addon.queueOffer(id, value) : addon.queueOfferTagged(id, value, tag);
    return refusal ?? Offer.Accepted;
  }

  poll(): Payload | undefined | null {
    return this.addon.queuePoll(this.id);
  }

  lease(): Payload | undefined | null {
    return this.addon.queueLease(this.id, this.receipt);
  }

  ack(id: number): void {
    this.addon.queueAck(this.id, id);
  }

  nack(id: number): void {
    this.addon.queueNack(this.id, id);
  }

  pollDead(): Payload | undefined {
    return this.addon.queuePollDead(this.id);
  }

  end(): void {
    this.addon.queueEnd(this.id);
  }

  size(): number {
    return this.addon.queueSize(this.id);
  }

  stats(): QueueStats {
    return this.addon.queueStats(this.id);
  }
}
