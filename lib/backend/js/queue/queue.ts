import {
  Offer,
  type Queue,
  type QueueShape,
  type QueueStats,
  READABLE_OFFSET,
  WRITABLE_OFFSET,
} from '../../queue';
import type { Segment } from '../../segment';
import type { Payload } from '../../table';
import { viewPayload } from '../memory/memory';
import { now } from '../../clock';
import { Lock } from '../sync/lock';
import { notifySignal } from '../sync/sleeper';
import { Value } from '../table/encoding';
import { cellsFor } from './cells';
import { LOCK } from './layout';
import { Messages } from './messages';

/** Milliseconds between two looks for dead holders, each of which costs system calls. */
const RECLAIM_INTERVAL = 40;

/** The fallback's queue: one lock for producers and consumers alike. */
export class JsQueue implements Queue {
  readonly lastTag: Uint8Array;
  readonly lastLease: Uint32Array;
  private readonly words: Int32Array;
  private readonly lock: Lock<Messages>;
  private nextReclaim = 0;
  private openLeases = 0;

  constructor(
    private readonly segment: Segment,
    private readonly shape: QueueShape,
    lockTimeout: number,
  ) {
    const memory = viewPayload(segment);
    const messages = new Messages(memory, shape);
    this.words = memory.words;
    this.lock = new Lock(memory.words, LOCK, messages, lockTimeout, segment);
    this.lastTag = messages.lastTag;
    this.lastLease = messages.lastLease;
  }

  offer(tag: number, payload: Payload): Offer {
    const value = new Value(tag, payload);
    if (cellsFor(value.length) > this.shape.cells) return Offer.TooLarge;
    const outcome = this.lock.run((messages) => messages.offer(value));
    if (outcome === Offer.Accepted) notifySignal(this.words, READABLE_OFFSET);
    return outcome;
  }

  poll(): Payload | undefined | null {
    const payload = this.lock.run((messages) => this.reclaimed(messages).poll());
    if (payload != null) notifySignal(this.words, WRITABLE_OFFSET);
    return payload;
  }

  lease(): Payload | undefined | null {
    const payload = this.lock.run((messages) =>
      this.reclaimed(messages).lease(this.segment.participantId),
    );
    if (payload != null) this.openLeases++;
    return payload;
  }

  ack(id: number): void {
    const isFinal = this.lock.run((messages) => {
      messages.ack(id);
      return messages.isFinal;
    });
    this.openLeases--;
    notifySignal(this.words, WRITABLE_OFFSET);
    if (isFinal) notifySignal(this.words, READABLE_OFFSET);
  }

  nack(id: number): void {
    this.lock.run((messages) => messages.nack(id));
    this.openLeases--;
    notifySignal(this.words, READABLE_OFFSET);
  }

  pollDead(): Payload | undefined {
    const payload = this.lock.run((messages) => this.reclaimed(messages).pollDead());
    if (payload !== undefined) notifySignal(this.words, WRITABLE_OFFSET);
    return payload;
  }

  end(): void {
    this.lock.run((messages) => messages.end());
    notifySignal(this.words, READABLE_OFFSET);
    notifySignal(this.words, WRITABLE_OFFSET);
  }

  size(): number {
    return this.lock.run((messages) => this.reclaimed(messages).depth);
  }

  stats(): QueueStats {
    return this.lock.run((messages) => this.reclaimed(messages).stats());
  }

  close(): void {
    if (this.openLeases === 0) return;
    // A thread that joins again has the same id, and would seem never to have left.
    try {
      this.lock.run((messages) =>
        messages.reclaim((holder) => holder === this.segment.participantId),
      );
      notifySignal(this.words, READABLE_OFFSET);
    } catch {
      // The lock's holder is paused. Others take the leases back once this thread has left.
    }
  }

  /** Takes back the leases of the dead, if it is time to look. */
  private reclaimed(messages: Messages): Messages {
    if (messages.leased === 0 || now() < this.nextReclaim) return messages;
    const { segment } = this;
    const isGone = (holder: number): boolean => {
      if (holder === segment.participantId || segment.isAlive(holder)) return false;
      segment.countRecovery();
      return true;
    };
    if (messages.reclaim(isGone)) notifySignal(this.words, READABLE_OFFSET);
    this.nextReclaim = now() + RECLAIM_INTERVAL;
    return messages;
  }
}
