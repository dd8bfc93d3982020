import { backend } from '../backend/loader';
import type { Segment } from '../backend/segment';
import { threadState } from '../backend/thread-state';
import { packageRoot } from '../package-root';

/** Something that a backend builds on a segment, such as a table. */
export interface Primitive {
  close(): void;
}

/** A joined segment, and how many evaluations of this library use it. */
interface Membership {
  readonly segment: Segment;
  users: number;
}

// Only the segment is common to them. Primitives throw their own evaluation's classes of error.
const memberships = threadState(
  `memberships 1 ${backend.name} ${packageRoot()}`,
  () => new Map<string, Membership>(),
);

const bySegmentId = new Map<string, Participant>();

/**
 * This thread, as a user of one segment. All of the thread's objects for that segment share it, so
 * the thread takes one slot however many it makes.
 */
export class Participant {
  readonly segment: Segment;
  readonly #primitives = new Map<string, Primitive>();
  readonly #membership: Membership;
  #holders = 1;

  private constructor(membership: Membership) {
    membership.users++;
    this.#membership = membership;
    this.segment = membership.segment;
    bySegmentId.set(this.segment.id, this);
  }

  /** Takes over a new unnamed segment. It is not listed, so it is collected with this library. */
  static create(segment: Segment): Participant {
    return new Participant({ segment, users: 0 });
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
    const membership = memberships.get(segment.id) ?? { segment, users: 0 };
    if (earlier !== undefined || membership.segment !== segment) segment.close();
    if (earlier !== undefined) return earlier;
    memberships.set(segment.id, membership);
    return new Participant(membership);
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
    if (--this.#membership.users > 0) return;
    if (memberships.get(this.segment.id) === this.#membership) memberships.delete(this.segment.id);
    this.segment.close();
  }
}
