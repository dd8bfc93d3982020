import type { Replica } from '../crdt/replica';
import type { Body, Part, State } from '../crdt/state';

/** Past this many noted parts, comparing the whole states is cheaper than remembering more. */
const MAX_NOTED = 65_536;

/**
 * A copy of what Redis holds, beside the replica's own state. What to send is the difference between
 * the two, so there is no queue of changes to lose, to repeat or to outgrow in an outage.
 */
export class Mirror {
  readonly #replica: Replica;
  /** The replica's state includes this one, except between `paste` and `settle`. */
  #remote: State;
  /** The two states agree in every part but these. `undefined` is every part. */
  #suspects: Set<Part> | undefined;

  constructor(replica: Replica) {
    this.#replica = replica;
    this.#remote = replica.kind.empty();
  }

  /** Whether a patch names what it removes, and so depends on what the copy held. */
  get hasRemovals(): boolean {
    return this.#remote.cut !== undefined;
  }

  /** Notes that either state may have changed in `part`. */
  suspect(part: Part): void {
    if (this.#suspects && this.#suspects.add(part).size > MAX_NOTED) this.#suspects = undefined;
  }

  /** Starts again from an empty Redis. */
  forget(): void {
    this.#remote = this.#replica.kind.empty();
    this.#suspects = undefined;
  }

  /** Applies the next of Redis's patches to the copy. */
  paste(text: string): void {
    const patch = JSON.parse(text) as Body;
    for (const part of this.#remote.paste?.(patch) ?? this.#joinPiece(patch)) this.suspect(part);
  }

  /** Merges the copy into the replica. */
  settle(): void {
    this.#replica.state.join(this.#remote, this.#differences());
  }

  /** Whether the replica has something that Redis lacks. */
  isAhead(): boolean {
    return this.#differences().size > 0;
  }

  /** What the replica has and Redis lacks, if anything. */
  patch(): string | undefined {
    const parts = this.#differences();
    if (parts.size === 0) return undefined;
    const { state } = this.#replica;
    return JSON.stringify(state.cut?.(this.#remote, parts) ?? state.write(parts));
  }

  /** All that Redis holds, as one patch. */
  snapshot(): string {
    return JSON.stringify(this.#remote.write(new Set(this.#remote.parts())));
  }

  #joinPiece(patch: Body): Iterable<Part> {
    const piece = this.#replica.kind.empty();
    piece.read(patch);
    const parts = new Set(piece.parts());
    this.#remote.join(piece, parts);
    return parts;
  }

  #differences(): ReadonlySet<Part> {
    const { state } = this.#replica;
    const parts = this.#suspects ?? [...state.parts(), ...this.#remote.parts()];
    const different = new Set<Part>();
    for (const part of parts) if (state.differs(this.#remote, part)) different.add(part);
    return (this.#suspects = different);
  }
}
