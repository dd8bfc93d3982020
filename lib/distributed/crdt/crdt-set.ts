import { Crdt } from './crdt';
import { checkElement } from './json-checks';
import type { Replica } from './replica';
import { compareParts, type Part } from './state';

/** What a GSet or an ORSet holds: a string of up to 65,535 characters, or a finite number. */
export type CrdtElement = string | number;

type Members = Pick<ReadonlySet<Part>, 'size' | 'has' | 'keys'>;

/** What the two sets have in common. */
export abstract class CrdtSet<T extends CrdtElement> extends Crdt {
  readonly #members: Members;

  /** @internal */
  protected constructor(replica: Replica, members: Members) {
    super(replica);
    this.#members = members;
  }

  /** A copy of the elements, in the same order on every replica: numbers, then strings, ascending. */
  get value(): Set<T> {
    return new Set(this);
  }

  /** How many elements it has. */
  get size(): number {
    return this.#members.size;
  }

  /** Whether it has `element`. `1` and `'1'` differ. */
  has(element: T): boolean {
    return this.#members.has(typeof element === 'string' ? element : checkElement(element));
  }

  /** Yields the elements that it had at the call, in the order of `value`. */
  [Symbol.iterator](): IterableIterator<T> {
    return ([...this.#members.keys()] as T[]).sort(compareParts).values();
  }
}
