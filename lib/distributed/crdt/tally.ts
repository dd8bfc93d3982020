import { checkCounts } from './json-checks';
import { checkRoom, heldInOrder, type Part } from './state';

/** A count for each writer that only grows: one side of a counter, or a version vector. */
export class Tally {
  /** No count is 0, so that equal tallies have equal entries. */
  readonly #counts = new Map<Part, number>();
  #sum = 0;

  /** Exact if it is a safe integer: it only ever grew, so it never was anything else. */
  get sum(): number {
    return this.#sum;
  }

  get exactSum(): bigint {
    let sum = 0n;
    for (const count of this.#counts.values()) sum += BigInt(count);
    return sum;
  }

  writers(): Iterable<Part> {
    return this.#counts.keys();
  }

  of(writer: Part): number {
    return this.#counts.get(writer) ?? 0;
  }

  /** Adds a positive amount, and returns the writer's new count. */
  add(writer: string, amount: number): number {
    const count = this.of(writer);
    if (amount > Number.MAX_SAFE_INTEGER - count) {
      throw new RangeError(
        `one replica can count to ${Number.MAX_SAFE_INTEGER}; it is at ${count}, and got ${amount} more`,
      );
    }
    if (count === 0) checkRoom(this.#counts.size + 1, 'writers');
    this.#raise(writer, count + amount);
    return count + amount;
  }

  /** Checks that `other` fits, and returns the step that merges it in, which cannot fail. */
  prepareJoin(other: Tally, parts: Iterable<Part>): () => void {
    const ahead = [...parts].filter((writer) => other.of(writer) > this.of(writer));
    const newcomers = ahead.filter((writer) => !this.#counts.has(writer));
    checkRoom(this.#counts.size + newcomers.length, 'writers');
    return () => {
      for (const writer of ahead) this.#raise(writer, other.of(writer));
    };
  }

  rename(from: string, to: string): void {
    const count = this.of(from);
    if (this.#counts.delete(from)) this.#counts.set(to, count);
  }

  write(parts: Iterable<Part>): [writer: Part, count: number][] {
    return heldInOrder(parts, this.#counts).map((writer) => [writer, this.of(writer)]);
  }

  read(label: string, list: unknown): void {
    for (const [writer, count] of checkCounts(label, list)) this.#raise(writer, count);
  }

  #raise(writer: Part, count: number): void {
    this.#sum += count - this.of(writer);
    this.#counts.set(writer, count);
  }
}
