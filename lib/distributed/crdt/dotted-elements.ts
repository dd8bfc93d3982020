// The state of an observed-remove set without tombstones. Each add is a dot: its writer, and that
// writer's count of adds. An element is present while it has a dot. The version vector says which dots
// a state has seen, so a dot that it has seen and does not hold is one that was removed.
import { show } from '../../checks/arguments';
import { checkCounts, checkElement, checkFields, checkPairs, repeated } from './json-checks';
import { type Body, checkRoom, compareParts, heldInOrder, type Part, type State } from './state';
import { Tally } from './tally';

type Dot = readonly [writer: string, count: number];

/** In order of writer, with at most one for each. Never changed, so states may share them. */
type Dots = readonly Dot[];

const NONE: Dots = [];

function inOrder(dots: Iterable<Dot>): Dots {
  return [...dots].sort((a, b) => compareParts(a[0], b[0]));
}

function readDots(label: string, list: unknown): Map<Part, Dots> {
  return checkPairs(label, list, checkElement, (dots) => {
    const counts = checkCounts('the dots of an element', dots);
    if (counts.size === 0) throw new RangeError(`an entry of ${label} has no dots`);
    return inOrder(counts);
  });
}

/** Those of `elements` that have dots, each with a copy of them. */
function writeDots(elements: Part[], dotsOf: (element: Part) => Dots): [Part, Dots][] {
  return elements
    .map((element): [Part, Dots] => [element, dotsOf(element).map((dot): Dot => [...dot])])
    .filter(([, dots]) => dots.length > 0);
}

/** The elements of an ORSet, and the adds that it has seen. */
export class DottedElements implements State {
  /** No list is empty, and `seen` covers every dot. */
  readonly members = new Map<Part, Dots>();
  readonly #seen = new Tally();

  /** The new dot replaces the element's others: whoever sees it has seen them. */
  add(element: Part, writer: string): void {
    if (!this.members.has(element)) checkRoom(this.members.size + 1, 'elements');
    this.members.set(element, [[writer, this.#seen.add(writer, 1)]]);
  }

  *parts(): Iterable<Part> {
    yield* this.members.keys();
    yield* this.#seen.writers();
  }

  differs(other: this, part: Part): boolean {
    if (this.#seen.of(part) !== other.#seen.of(part)) return true;
    const [ours, theirs] = [this.#dots(part), other.#dots(part)];
    if (ours.length !== theirs.length) return true;
    return ours.some(([writer, count], i) => writer !== theirs[i][0] || count !== theirs[i][1]);
  }

  join(other: this, parts: ReadonlySet<Part>): void {
    this.#update(other, parts, (element) => {
      const [ours, theirs] = [this.#dots(element), other.#dots(element)];
      const arrived = this.#unseen(theirs);
      if (ours.length === 0) return arrived.length === theirs.length ? theirs : arrived;
      const held = new Map(theirs);
      const kept = ours.filter(([w, count]) => held.get(w) === count || count > other.#seen.of(w));
      return inOrder([...kept, ...arrived]);
    });
  }

  write(parts: ReadonlySet<Part>): Body {
    return {
      seen: this.#seen.write(parts),
      elements: writeDots(heldInOrder(parts, this.members), (element) => this.#dots(element)),
    };
  }

  read(body: Body): void {
    const { seen, elements } = checkFields('it', body, ['seen', 'elements']);
    this.#seen.read('seen', seen);
    const used = new Map<string, Set<number>>();
    for (const [element, dots] of readDots('elements', elements)) {
      for (const dot of dots) {
        const [writer, count] = dot;
        if (count > this.#seen.of(writer)) {
          throw new RangeError(`the dot ${show(dot)} of ${show(element)} is beyond seen`);
        }
        const counts = used.get(writer) ?? new Set();
        if (counts.has(count)) throw repeated('elements', dot);
        used.set(writer, counts.add(count));
      }
      this.members.set(element, dots);
    }
  }

  rename(from: string, to: string): void {
    this.#seen.rename(from, to);
    for (const [element, dots] of this.members) {
      this.members.set(element, inOrder(dots.map(([w, count]) => [w === from ? to : w, count])));
    }
  }

  // A piece of the state will not do for a patch: its version vector would remove every element that
  // it left out. So a patch names the dots that came and those that went.
  cut(base: this, parts: ReadonlySet<Part>): Body {
    return {
      seen: this.#seen.write(parts),
      elements: writeDots(heldInOrder(parts, this.members), (e) => base.#unseen(this.#dots(e))),
      removed: writeDots(heldInOrder(parts, base.members), (element) => {
        const held = new Map(this.#dots(element));
        return base.#dots(element).filter(([writer, count]) => held.get(writer) !== count);
      }),
    };
  }

  paste({ removed = [], ...body }: Body): Iterable<Part> {
    const gone = readDots('removed', removed);
    const added = new DottedElements();
    added.read(body);
    const parts = new Set([...added.parts(), ...gone.keys()]);
    this.#update(added, parts, (element) => {
      const limits = new Map(gone.get(element));
      const kept = this.#dots(element).filter(([w, count]) => count > (limits.get(w) ?? 0));
      // Through a Map, so that a writer's new dot replaces its old one.
      return inOrder(new Map([...kept, ...this.#unseen(added.#dots(element))]));
    });
    return parts;
  }

  #dots(element: Part): Dots {
    return this.members.get(element) ?? NONE;
  }

  #unseen(dots: Dots): Dots {
    return dots.filter(([writer, count]) => count > this.#seen.of(writer));
  }

  /** Gives each part its new dots, and takes in what `other` has seen. Changes nothing if full. */
  #update(other: DottedElements, parts: ReadonlySet<Part>, next: (element: Part) => Dots): void {
    const advance = this.#seen.prepareJoin(other.#seen, parts);
    const changes = Array.from(parts, (element) => [element, next(element)] as const);
    let size = this.members.size;
    for (const [element, dots] of changes) {
      size += Number(dots.length > 0) - Number(this.members.has(element));
    }
    checkRoom(size, 'elements');
    for (const [element, dots] of changes) {
      if (dots.length > 0) this.members.set(element, dots);
      else this.members.delete(element);
    }
    advance();
  }
}
