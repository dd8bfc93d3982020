import { checkInteger } from '../../checks/arguments';
import { Crdt, type CrdtOptions } from './crdt';
import { checkFields } from './json-checks';
import { type Kind, Replica } from './replica';
import type { Body, Part, State } from './state';
import { Tally } from './tally';

const { MAX_SAFE_INTEGER } = Number;

type Side = 'increments' | 'decrements';

/** What each writer has added, and what it has taken away. A GCounter has only the first side. */
class Counts implements State {
  readonly increments = new Tally();
  readonly decrements = new Tally();
  readonly #sides: readonly Side[];

  constructor(...sides: Side[]) {
    this.#sides = sides;
  }

  *parts(): Iterable<Part> {
    for (const side of this.#sides) yield* this[side].writers();
  }

  differs(other: this, writer: Part): boolean {
    return this.#sides.some((side) => this[side].of(writer) !== other[side].of(writer));
  }

  join(other: this, parts: ReadonlySet<Part>): void {
    const steps = this.#sides.map((side) => this[side].prepareJoin(other[side], parts));
    for (const step of steps) step();
  }

  write(parts: ReadonlySet<Part>): Body {
    return Object.fromEntries(this.#sides.map((side) => [side, this[side].write(parts)]));
  }

  read(body: Body): void {
    checkFields('it', body, this.#sides);
    for (const side of this.#sides) this[side].read(side, body[side]);
  }

  rename(from: string, to: string): void {
    for (const side of this.#sides) this[side].rename(from, to);
  }
}

const G_COUNTER: Kind<Counts> = { name: 'GCounter', empty: () => new Counts('increments') };

const PN_COUNTER: Kind<Counts> = {
  name: 'PNCounter',
  empty: () => new Counts('increments', 'decrements'),
};

/** What the two counters have in common. */
abstract class CrdtCounter extends Crdt {
  readonly #replica: Replica<Counts>;

  /** @internal */
  protected constructor(kind: Kind<Counts>, options: unknown) {
    const replica = new Replica(kind, options);
    super(replica);
    this.#replica = replica;
  }

  /** The total over all replicas. Throws a `RangeError` if a number cannot hold it exactly. */
  get value(): number {
    const total = this.#total();
    if (typeof total === 'number') return total;
    throw new RangeError(`the total is ${total}, which a number cannot hold. Read bigValue.`);
  }

  /** The total, however large. */
  get bigValue(): bigint {
    return BigInt(this.#total());
  }

  /** Adds a whole number that is not negative. One replica can add up to 2^53 - 1 in all. */
  increment(by = 1): void {
    this.count('increments', by);
  }

  /** @internal */
  protected count(side: Side, by: number): void {
    if (checkInteger('by', by, 0, MAX_SAFE_INTEGER) === 0) return;
    const { state, writer, watcher } = this.#replica;
    state[side].add(writer, by);
    watcher?.changed(writer);
  }

  /** @internal */
  protected override shown(): unknown {
    return this.#total();
  }

  /** A number if one can hold it. */
  #total(): number | bigint {
    const { increments, decrements } = this.#replica.state;
    if (Math.max(increments.sum, decrements.sum) <= MAX_SAFE_INTEGER) {
      return increments.sum - decrements.sum;
    }
    const total = increments.exactSum - decrements.exactSum;
    return Number.isSafeInteger(Number(total)) ? Number(total) : total;
  }
}

/** A counter that only grows. Replicas count on their own, and a merge loses no increment. */
export class GCounter extends CrdtCounter {
  /** Creates a counter at 0. */
  constructor(options?: CrdtOptions) {
    super(G_COUNTER, options);
  }

  /** Makes a counter from what `toJSON` or `JSON.parse` gave, or throws `CORRUPT` or `MISMATCH`. */
  static fromJSON(json: unknown, options?: CrdtOptions): GCounter {
    return new GCounter(options).restore(json);
  }
}

/** A counter that goes up and down, and may go below 0. A merge loses no change. */
export class PNCounter extends CrdtCounter {
  /** Creates a counter at 0. */
  constructor(options?: CrdtOptions) {
    super(PN_COUNTER, options);
  }

  /** Makes a counter from what `toJSON` or `JSON.parse` gave, or throws `CORRUPT` or `MISMATCH`. */
  static fromJSON(json: unknown, options?: CrdtOptions): PNCounter {
    return new PNCounter(options).restore(json);
  }

  /** Subtracts a whole number that is not negative. One replica can subtract up to 2^53 - 1 in all. */
  decrement(by = 1): void {
    this.count('decrements', by);
  }
}
