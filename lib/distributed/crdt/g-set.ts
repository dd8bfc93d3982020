import type { CrdtOptions } from './crdt';
import { type CrdtElement, CrdtSet } from './crdt-set';
import { checkElement, checkFields, checkList, repeated } from './json-checks';
import { type Kind, Replica } from './replica';
import { type Body, checkRoom, heldInOrder, type Part, type State } from './state';

class Elements implements State {
  readonly members = new Set<Part>();

  parts(): Iterable<Part> {
    return this.members;
  }

  differs(other: this, element: Part): boolean {
    return this.members.has(element) !== other.members.has(element);
  }

  join(other: this, parts: ReadonlySet<Part>): void {
    const added = [...parts].filter((part) => other.members.has(part) && !this.members.has(part));
    checkRoom(this.members.size + added.length, 'elements');
    for (const element of added) this.members.add(element);
  }

  write(parts: ReadonlySet<Part>): Body {
    return { elements: heldInOrder(parts, this.members) };
  }

  read(body: Body): void {
    for (const item of checkList('elements', checkFields('it', body, ['elements']).elements)) {
      const element = checkElement(item);
      if (this.members.has(element)) throw repeated('elements', element);
      this.members.add(element);
    }
  }
}

const KIND: Kind<Elements> = { name: 'GSet', empty: () => new Elements() };

/** A set that only grows, to at most a million elements. A merge is the union. */
export class GSet<T extends CrdtElement = CrdtElement> extends CrdtSet<T> {
  readonly #replica: Replica<Elements>;

  /** Creates an empty set. */
  constructor(options?: CrdtOptions) {
    const replica = new Replica(KIND, options);
    super(replica, replica.state.members);
    this.#replica = replica;
  }

  /** Makes a set from what `toJSON` or `JSON.parse` gave, or throws `CORRUPT` or `MISMATCH`. */
  static fromJSON<T extends CrdtElement = CrdtElement>(
    json: unknown,
    options?: CrdtOptions,
  ): GSet<T> {
    return new GSet<T>(options).restore(json);
  }

  /** Adds an element, and returns whether it was new here. */
  add(element: T): boolean {
    const checked = checkElement(element);
    const { state, watcher } = this.#replica;
    if (state.members.has(checked)) return false;
    checkRoom(state.members.size + 1, 'elements');
    state.members.add(checked);
    watcher?.changed(checked);
    return true;
  }
}
