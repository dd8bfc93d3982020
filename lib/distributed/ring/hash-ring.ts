import { inspect, type InspectOptions } from 'node:util';
import type { Key } from '../../backend/table';
import { checkInteger, checkOptions, show } from '../../checks/arguments';
import { checkKey } from '../../checks/keys';
import { Circle, MAX_NODES } from './circle';
import { checkName, checkNode, listNodes, type NodeWeight, type RingNode } from './nodes';

/** Options of a {@link HashRing}. */
export interface HashRingOptions {
  /** The nodes in any order: a list, a `Map` of weights or an object of weights. Default: none. */
  nodes?: Iterable<RingNode> | Readonly<Record<string, NodeWeight>>;
  /**
   * Points on the ring for each unit of weight. Default: 2,048. More give a more even spread, at up
   * to 10 bytes each. All who must agree on a key's node need the same number.
   */
  replicas?: number;
}

/** With ten nodes, 15% off a share is then seven standard deviations. */
const DEFAULT_REPLICAS = 2048;
const MAX_POINTS = 2 ** 24;

/**
 * Consistent hashing: assigns keys to nodes so that a change of nodes moves few keys. It is private
 * to one thread, and rings with the same nodes, weights and `replicas` agree wherever they are.
 */
export class HashRing {
  readonly #replicas: number;
  readonly #weights = new Map<string, number>();
  #points = 0;
  /** Laid out by the first look-up that needs it, so that a run of changes pays once. */
  #circle: Circle | undefined;

  /** Creates a ring. A node may be listed twice, but not with two weights. */
  constructor(options?: HashRingOptions) {
    const { nodes = [], replicas = DEFAULT_REPLICAS } = checkOptions(options, [
      'nodes',
      'replicas',
    ]);
    this.#replicas = checkInteger('replicas', replicas, 1, MAX_POINTS);
    for (const node of listNodes(nodes)) {
      const [name, weight = 1] = checkNode(node);
      const earlier = this.#weights.get(name) ?? weight;
      if (earlier !== weight) {
        throw new RangeError(
          `nodes must give ${show(name)} one weight; got ${earlier} and ${weight}`,
        );
      }
      this.#put(name, weight);
    }
  }

  /** How many nodes it has. */
  get size(): number {
    return this.#weights.size;
  }

  /** The names of its nodes, sorted. */
  get nodes(): string[] {
    return [...this.#weights.keys()].sort();
  }

  /** The node that `key` belongs to, or `undefined` if the ring is empty. */
  get(key: Key): string | undefined {
    checkKey(key);
    return (this.#circle ?? this.#layOut())?.owner(key);
  }

  /**
   * `n` distinct nodes for `key`, or all if there are fewer. The first is that of `get`, and each
   * of the rest is where the key would go if those before it were removed.
   */
  getMany(key: Key, n: number): string[] {
    checkKey(key);
    checkInteger('n', n, 0, Number.MAX_SAFE_INTEGER);
    return (this.#circle ?? this.#layOut())?.owners(key, n) ?? [];
  }

  /** Whether it has a node of this name. */
  has(name: string): boolean {
    return this.#weights.has(checkName(name));
  }

  /**
   * Adds a node or changes its weight, and returns whether the ring changed. Keys move only to or
   * from that node. With no weight given, a new node gets 1 and a present one keeps its own.
   */
  add(name: string, weight?: NodeWeight): boolean;
  /** Likewise, for a node in any form that `nodes` can list. */
  add(node: RingNode): boolean;
  add(node: RingNode, weight?: NodeWeight): boolean {
    const [name, given] = checkNode(weight === undefined ? node : [node, weight]);
    return this.#put(name, given ?? this.#weights.get(name) ?? 1);
  }

  /** Removes a node, and returns whether it was there. Only its keys move. */
  remove(name: string): boolean {
    const weight = this.#weights.get(checkName(name));
    if (weight === undefined) return false;
    this.#weights.delete(name);
    this.#points -= this.#pointsFor(weight);
    this.#circle = undefined;
    return true;
  }

  /** Yields `[name, weight]` for each node, sorted by name. `nodes` accepts the same. */
  [Symbol.iterator](): IterableIterator<[name: string, weight: number]> {
    return [...this.#weights].sort(([a], [b]) => (a < b ? -1 : 1)).values();
  }

  /** @internal */
  [inspect.custom](_depth: number, options: InspectOptions): string | this {
    if (!(#weights in this)) return this;
    return `HashRing ${inspect({ nodes: new Map(this), replicas: this.#replicas }, options)}`;
  }

  #pointsFor(weight: number): number {
    return Math.max(1, Math.round(weight * this.#replicas));
  }

  #put(name: string, weight: number): boolean {
    const old = this.#weights.get(name);
    if (old === weight) return false;
    if (old === undefined && this.size === MAX_NODES) {
      throw new RangeError(`a ring holds at most ${MAX_NODES} nodes; ${show(name)} is one more`);
    }
    const others = this.#points - (old === undefined ? 0 : this.#pointsFor(old));
    const points = others + this.#pointsFor(weight);
    if (points > MAX_POINTS) {
      throw new RangeError(
        `replicas (${this.#replicas}) times the sum of the weights must be at most ${MAX_POINTS}; ` +
          `got ${points} with ${show(name)}. Lower replicas, or scale the weights down.`,
      );
    }
    this.#weights.set(name, weight);
    this.#points = points;
    this.#circle = undefined;
    return true;
  }

  #layOut(): Circle | undefined {
    if (this.size === 0) return undefined;
    const nodes = Array.from(this, ([name, weight]) => [name, this.#pointsFor(weight)] as const);
    return (this.#circle = new Circle(nodes));
  }
}
