// A weight-balanced tree (Nievergelt and Reingold), with the parameters 3 and 2 that Hirai and
// Yamamoto proved correct. The counts that balance it also give ranks, and its depth is bounded
// whatever the order of writes, so a journal of a fixed size can undo any change.
//
// It knows nothing of keys: a search gives a rank, and changes are made by rank.
import type { Journal } from '../sync/journal';

/** A node's words, from its links. A side is `Left` or `Right`, and `side ^ 1` is the other. */
const enum Link {
  Left,
  Right,
  Count,
}

/** A subtree weighs its count plus one, and at most this many times as much as its sibling. */
const DELTA = 3;

/** An inner grandchild of this many times the outer one's weight takes a double rotation. */
const GAMMA = 2;

/** A child, and two rotations of four stores with a child between them. */
const STORES_PER_LEVEL = 10;

/** The most journaled stores that one change makes in a tree of up to that many nodes. */
export function mostStores(nodes: number): number {
  const depth = Math.ceil(Math.log(nodes + 1) / Math.log((DELTA + 1) / DELTA));
  return (depth + 1) * STORES_PER_LEVEL;
}

/** Negative if a node comes before what is sought, positive if after it, and 0 if it is that. */
type Comparison = (node: number) => number;

/** A sequence of nodes, each with three words at `links` from its address. Nothing here commits. */
export class RankTree {
  /** The rank at which the last {@link search} ended. */
  rank = 0;
  private removed = 0;

  constructor(
    private readonly words: Int32Array,
    private readonly journal: Journal,
    private readonly root: number,
    private readonly links: number,
  ) {}

  get size(): number {
    return this.count(this.words[this.root]);
  }

  /** The node that compares as 0, or 0. Sets {@link rank} to where it is, or would be. */
  search(compare: Comparison): number {
    let rank = 0;
    let node = this.words[this.root];
    while (node !== 0) {
      const order = compare(node);
      const left = this.child(node, Link.Left);
      if (order <= 0) rank += this.count(left);
      if (order === 0) break;
      if (order < 0) rank++;
      node = order < 0 ? this.child(node, Link.Right) : left;
    }
    this.rank = rank;
    return node;
  }

  /** The node of a rank below `size`. */
  at(rank: number): number {
    return this.words[this.linkTo(rank)];
  }

  /** Visits the nodes from rank `from` up to, but not including, `to`; or the same backwards. */
  forEach(from: number, to: number, reverse: boolean, visit: (node: number) => void): void {
    const near = reverse ? Link.Right : Link.Left;
    const first = reverse ? this.size - to : from;
    const end = first + to - from;
    const walk = (node: number, base: number): void => {
      if (node === 0) return;
      const own = base + this.count(this.child(node, near));
      if (first < own) walk(this.child(node, near), base);
      if (first <= own && own < end) visit(node);
      if (own + 1 < end) walk(this.child(node, near ^ 1), own + 1);
    };
    if (from < to) walk(this.words[this.root], 0);
  }

  insert(rank: number, node: number): void {
    this.adopt(node, 0, 0);
    this.journal.set(this.root, this.insertBelow(this.words[this.root], rank, node));
  }

  remove(rank: number): void {
    this.journal.set(this.root, this.removeBelow(this.words[this.root], rank));
  }

  /** Puts a node in the place of the one at that rank. */
  replace(rank: number, node: number): void {
    const link = this.linkTo(rank);
    const old = this.words[link];
    this.adopt(node, this.child(old, Link.Left), this.child(old, Link.Right));
    this.journal.set(link, node);
  }

  private child(node: number, side: number): number {
    return this.words[node + this.links + side];
  }

  private setChild(node: number, side: number, child: number): void {
    this.journal.set(node + this.links + side, child);
  }

  private count(node: number): number {
    return node === 0 ? 0 : this.words[node + this.links + Link.Count];
  }

  private weight(node: number, side: number): number {
    return this.count(this.child(node, side)) + 1;
  }

  private recount(node: number): void {
    const count = this.weight(node, Link.Left) + this.weight(node, Link.Right) - 1;
    this.journal.set(node + this.links + Link.Count, count);
  }

  private adopt(node: number, left: number, right: number): void {
    this.setChild(node, Link.Left, left);
    this.setChild(node, Link.Right, right);
    this.recount(node);
  }

  /** The word that names the node of a rank. */
  private linkTo(rank: number): number {
    for (let link = this.root; ;) {
      const node = this.words[link];
      const before = this.count(this.child(node, Link.Left));
      if (rank === before) return link;
      link = node + this.links + (rank < before ? Link.Left : Link.Right);
      if (rank > before) rank -= before + 1;
    }
  }

  // Each of the following returns the new top of the subtree that it was given.

  private insertBelow(top: number, rank: number, node: number): number {
    if (top === 0) return node;
    const before = this.count(this.child(top, Link.Left));
    const side = rank <= before ? Link.Left : Link.Right;
    const within = rank <= before ? rank : rank - before - 1;
    this.setChild(top, side, this.insertBelow(this.child(top, side), within, node));
    return this.balance(top, side);
  }

  private removeBelow(top: number, rank: number): number {
    const left = this.child(top, Link.Left);
    const right = this.child(top, Link.Right);
    const before = this.count(left);
    if (rank !== before) {
      const side = rank < before ? Link.Left : Link.Right;
      const within = rank < before ? rank : rank - before - 1;
      this.setChild(top, side, this.removeBelow(this.child(top, side), within));
      return this.balance(top, side ^ 1);
    }
    if (left === 0 || right === 0) {
      this.removed = top;
      return left || right;
    }
    const rest = this.removeBelow(right, 0);
    const successor = this.removed;
    this.adopt(successor, left, rest);
    return this.balance(successor, Link.Left);
  }

  /** Recounts a node, of which only that side can have become too heavy. */
  private balance(top: number, side: number): number {
    if (this.weight(top, side) <= DELTA * this.weight(top, side ^ 1)) {
      this.recount(top);
      return top;
    }
    const heavy = this.child(top, side);
    if (this.weight(heavy, side ^ 1) >= GAMMA * this.weight(heavy, side)) {
      this.setChild(top, side, this.lift(heavy, side ^ 1));
    }
    return this.lift(top, side);
  }

  /** Rotates the child on that side into its parent's place. */
  private lift(top: number, side: number): number {
    const child = this.child(top, side);
    this.setChild(top, side, this.child(child, side ^ 1));
    this.setChild(child, side ^ 1, top);
    this.recount(top);
    this.recount(child);
    return child;
  }
}
