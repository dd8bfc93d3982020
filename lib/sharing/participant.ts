import type { Segment } from '../backend/segment';

/** Something that a backend builds on a segment, such as a table. */
export interface Primitive {
  close(): void;
}

const bySegmentId = new Map<string, Participant>();

/**
 * This thread, as a user of one segment. All of the thread's objects for that segment share it, so
 * the thread takes one slot however many it makes.
 */
export class Participant {
  readonly segment: Segment;
  readonly #primitives = new Map<string, Primitive>();
  #holders = 1;

  private constructor(segment: Segment) {
    this.segment = segment;
    bySegmentId.set(segment.id, this);
  }

  /** Takes one more hold on a segment, if this thread has it already. */
  static retain(id: string): Participant | undefined {
    const participant = bySegmentId.get(id);
    if (participant !== undefined) participant.#holders++;
    return participant;
  }

  /** Takes over a segment that was just joined. A thread's second slot is given straight back. */
  static adopt(segment: Segment): Participant {
    const earlier = Participant.retain(segment.id);
    if (earlier === undefined) return new Participant(segment);
    segment.close();
    return earlier;
  }

  /** The primitive known as `key`, made on first use and closed with the segment. */
  primitive<P extends Primitive>(key: string, create: () => P): P {
    if (!this.#primitives.has(key)) this.#primitives.set(key, create());
    return this.#primitives.get(key) as P;
  }

  /** Gives up one hold. The last one leaves the segment. */
  release(): void {
    if (--this.#holders > 0) return;
    bySegmentId.delete(this.segment.id);
    for (const primitive of this.#primitives.values()) primitive.close();
    this.segment.close();
  }
}
