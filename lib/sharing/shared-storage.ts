import { ShmkitError } from '../backend/errors';
import type { Segment } from '../backend/segment';
import type { Defaults, Layout } from './descriptor';
import type { HandleContents } from './handle';
import type { Participant, Primitive } from './participant';
import { type SharedStats, closedStandIn, type Storage, type ViewClass } from './storage';

/** What one object has settled on by joining a segment. */
interface Terms<L extends Layout> {
  readonly kindName: string;
  readonly name: string | undefined;
  readonly layout: L;
  readonly defaults: Defaults;
  readonly lockTimeout: number;
}

// Only unnamed structures are registered. A name can be opened again, so its contents must not
// vanish at the whim of the garbage collector.
const unreachable = new FinalizationRegistry<Participant>((participant) => participant.release());

/** One object's reference to a segment. Whatever uses the segment must keep it reachable. */
export class SharedStorage<L extends Layout = Layout> implements Storage<L> {
  readonly terms: Terms<L>;
  readonly scope: 'host' | 'process';
  #participant: Participant | undefined;
  readonly #closeListeners: (() => void)[] = [];

  /** Takes over one hold on `participant`. */
  constructor(participant: Participant, terms: Terms<L>) {
    this.terms = terms;
    this.scope = participant.segment.scope;
    this.#participant = participant;
    if (terms.name === undefined) unreachable.register(this, participant, this);
  }

  get closed(): boolean {
    return this.#participant === undefined;
  }

  get label(): string {
    const { kindName, name } = this.terms;
    return name === undefined ? `this ${kindName}` : `${kindName} "${name}"`;
  }

  /** The segment, or `CLOSED`. */
  get segment(): Segment {
    return this.assertOpen().segment;
  }

  get handle(): HandleContents {
    const { id, locator } = this.segment;
    const { kindName, name, defaults } = this.terms;
    return { kind: kindName, id, name, locator: { ...locator }, defaults: { ...defaults } };
  }

  stats(): SharedStats {
    const { segment } = this;
    return {
      usedBytes: segment.payloadBytes,
      reservedBytes: segment.reservedBytes,
      recoveries: segment.recoveries(),
    };
  }

  assertOpen(): Participant {
    if (this.#participant !== undefined) return this.#participant;
    throw new ShmkitError(
      'ERR_SHMKIT_CLOSED',
      `${this.label} is closed. Open it again, or call close() later.`,
    );
  }

  /** A typed array over the payload. Keep it from users: see {@link Segment.expose}. */
  view<View>(type: ViewClass<View>, byteOffset: number, length: number): View {
    return this.#setUp(({ segment }) => {
      const memory = segment.memory(byteOffset, length * type.BYTES_PER_ELEMENT);
      return new type(memory.buffer, memory.byteOffset, length);
    });
  }

  /** A backend primitive, shared by this thread's objects that have the same lock timeout. */
  primitive<P extends Primitive>(
    role: string,
    create: (segment: Segment, lockTimeout: number) => P,
  ): P {
    const { lockTimeout } = this.terms;
    return this.#setUp((participant) =>
      participant.primitive(`${role} ${lockTimeout}`, () =>
        create(participant.segment, lockTimeout),
      ),
    );
  }

  onClose(replace: (closed: never) => void): void {
    this.#closeListeners.push(() => replace(closedStandIn(this)));
  }

  close(): void {
    const participant = this.#participant;
    if (participant === undefined) return;
    this.#participant = undefined;
    unreachable.unregister(this);
    for (const listener of this.#closeListeners) listener();
    participant.release();
  }

  /** Runs a step of a constructor. If it fails, the caller never gets an object to close. */
  #setUp<T>(step: (participant: Participant) => T): T {
    try {
      return step(this.assertOpen());
    } catch (error) {
      this.close();
      throw error;
    }
  }
}
