import type { CrdtOptions } from './crdt';
import { type CrdtElement, CrdtSet } from './crdt-set';
import { DottedElements } from './dotted-elements';
import { checkElement } from './json-checks';
import { type Kind, Replica } from './replica';

const KIND: Kind<DottedElements> = { name: 'ORSet', empty: () => new DottedElements() };

/**
 * An observed-remove set of at most a million elements. A delete undoes the adds that its replica has
 * seen, so a concurrent add wins. A deleted element leaves nothing behind.
 */
export class ORSet<T extends CrdtElement = CrdtElement> extends CrdtSet<T> {
  readonly #replica: Replica<DottedElements>;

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
  ): ORSet<T> {
    return new ORSet<T>(options).restore(json);
  }

  /** Adds an element, and returns whether it was new here. Even if not, it beats a concurrent delete. */
  add(element: T): boolean {
    const checked = checkElement(element);
    const { state, writer, watcher } = this.#replica;
    const isNew = !state.members.has(checked);
    state.add(checked, writer);
    watcher?.changed(checked);
    watcher?.changed(writer);
    return isNew;
  }

  /** Removes an element, and returns whether it was here. */
  delete(element: T): boolean {
    if (!this.has(element)) return false;
    this.#replica.state.members.delete(element);
    this.#replica.watcher?.changed(element);
    return true;
  }

  /** Removes every element that is here. Adds that it has not seen yet will still arrive. */
  clear(): void {
    for (const element of this.#replica.state.members.keys()) this.delete(element as T);
  }
}
