// Where nodes and keys fall. Two releases that disagreed would send one key to two nodes, so this
// is as fixed as a saved format: docs/formats.md spells it out.

import type { Key } from '../../backend/table';
import { fmix32, HASH, hashKey, scramble } from '../../formats/key-hash';

/** A point names its node in 16 bits. */
export const MAX_NODES = 2 ** 16;

function mixBlock(block: number): number {
  const x = Math.imul(block, 0xcc9e2d51);
  return Math.imul((x << 15) | (x >>> 17), 0x1b873593);
}

/** Austin Appleby's MurmurHash3 of a string's UTF-16LE: a third of the cost of {@link hashKey}. */
function hashText(text: string): number {
  let hash = 0;
  let at = 0;
  for (; at + 1 < text.length; at += 2) {
    hash ^= mixBlock(text.charCodeAt(at) | (text.charCodeAt(at + 1) << 16));
    hash = (Math.imul((hash << 13) | (hash >>> 19), 5) + 0xe6546b64) | 0;
  }
  if (at < text.length) hash ^= mixBlock(text.charCodeAt(at));
  return fmix32(hash ^ (text.length * 2));
}

function positionOf(key: Key): number {
  if (typeof key === 'string') return hashText(key) >>> 0;
  hashKey(key);
  return HASH[1] >>> 0;
}

/** Writes a node's first points. More of them never move the earlier ones. */
function scatter(name: string, points: Uint32Array): void {
  // UTF-8 would give two names that differ in a lone surrogate the same points.
  hashKey(Buffer.from(name, 'utf16le'));
  const [low, high] = HASH;
  for (let i = 0; i < points.length; i++) {
    points[i] = scramble(scramble(low + i) ^ high);
  }
}

/** The points of some nodes, in order round a circle of 2^32 positions. It never changes. */
export class Circle {
  /** Ascending by code unit, which is also the order of points that share a position. */
  readonly #names: readonly string[];
  readonly #positions: Uint32Array;
  /** For each point, an index into `#names`. */
  readonly #owners: Uint16Array;
  /** The circle is cut into equal arcs of a point or two. This counts the points before each. */
  readonly #starts: Uint32Array;
  /** Turns a position into its arc. */
  readonly #shift: number;

  /** Takes one node or more, sorted by name, each with one point or more. */
  constructor(nodes: readonly (readonly [name: string, points: number])[]) {
    const total = nodes.reduce((sum, [, count]) => sum + count, 0);
    const scattered = new Uint32Array(total);
    let filled = 0;
    for (const [name, count] of nodes) scatter(name, scattered.subarray(filled, (filled += count)));

    this.#names = nodes.map(([name]) => name);
    this.#positions = new Uint32Array(total);
    this.#owners = new Uint16Array(total);
    this.#shift = Math.min(31, Math.clz32(total) + 1);
    this.#starts = new Uint32Array(2 ** (32 - this.#shift));
    this.#dealIntoArcs(
      scattered,
      nodes.map(([, count]) => count),
    );
    this.#orderWithinArcs();
  }

  /** The node of the first point at or after the key. */
  owner(key: Key): string {
    return this.#names[this.#owners[this.#pointOf(key)]];
  }

  /** The first `count` distinct nodes from the key onwards, or all if there are fewer. */
  owners(key: Key, count: number): string[] {
    const owners = this.#owners;
    const wanted = Math.min(count, this.#names.length);
    const found = new Set<string>();
    for (let at = this.#pointOf(key); found.size < wanted; at = (at + 1) % owners.length) {
      found.add(this.#names[owners[at]]);
    }
    return [...found];
  }

  #pointOf(key: Key): number {
    const position = positionOf(key);
    const positions = this.#positions;
    for (let at = this.#starts[position >>> this.#shift]; at < positions.length; at++) {
      if (positions[at] >= position) return at;
    }
    return 0;
  }

  /** A counting sort. It fills each arc from its end, last node first, so it is stable. */
  #dealIntoArcs(scattered: Uint32Array, counts: readonly number[]): void {
    const starts = this.#starts;
    const shift = this.#shift;
    for (let i = 0; i < scattered.length; i++) starts[scattered[i] >>> shift]++;
    for (let arc = 1; arc < starts.length; arc++) starts[arc] += starts[arc - 1];
    let next = scattered.length;
    for (let owner = counts.length - 1; owner >= 0; owner--) {
      for (let left = counts[owner]; left > 0; left--) {
        const position = scattered[--next];
        const at = --starts[position >>> shift];
        this.#positions[at] = position;
        this.#owners[at] = owner;
      }
    }
  }

  /** An insertion sort: stable too, and linear here, since no point leaves its arc. */
  #orderWithinArcs(): void {
    const positions = this.#positions;
    const owners = this.#owners;
    for (let i = 1; i < positions.length; i++) {
      const position = positions[i];
      const owner = owners[i];
      let at = i;
      for (; at > 0 && positions[at - 1] > position; at--) {
        positions[at] = positions[at - 1];
        owners[at] = owners[at - 1];
      }
      positions[at] = position;
      owners[at] = owner;
    }
  }
}
