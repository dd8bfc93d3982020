// A shape is an object's list of property names. Each thread remembers a bounded number of them,
// and compiles an object literal for one that keeps coming, which V8 fills far sooner than it adds
// properties one by one. Nothing stored depends on what a thread remembers.

import { findWide } from '../../checks/stored-bytes';
import { ByteReader, detached, varint } from './bytes';
import { packText, unpackText } from './wide-text';

/** Gives an object's values in turn. */
export interface ValueSource {
  value(): unknown;
}

/** Compiling costs as much as building a few dozen objects in a loop. */
const USES_BEFORE_COMPILING = 24;

/** V8 makes a larger literal a dictionary, so there would be nothing to gain. */
const MAX_NAMES = 127;
const MAX_SHAPE_WEIGHT = 16 * 1024;

/** Roughly the bytes of heap that all remembered shapes take, before their compiled code. */
const MAX_WEIGHT = 3 * 1024 * 1024;
const BUCKETS = 4096;
const MAX_CHAIN = 8;

let mayCompile = true;

/** Adds a property as a literal would, whatever the object inherits under that name. */
export function defineField(object: object, name: string, value: unknown): void {
  Object.defineProperty(object, name, {
    value,
    writable: true,
    enumerable: true,
    configurable: true,
  });
}

function compile<F>(parameters: string, names: readonly string[], item: (i: number) => string) {
  // A name enters the source only as a JSON string. Without brackets, __proto__ sets the prototype.
  const fields = names.map(
    (name, i) => `${name === '__proto__' ? '["__proto__"]' : JSON.stringify(name)}:${item(i)}`,
  );
  try {
    return new Function(parameters, `return{${fields.join()}}`) as F;
  } catch (error) {
    if (error instanceof RangeError) throw error;
    mayCompile = false;
    return undefined;
  }
}

/** Builds plain objects that have one list of property names. */
export class Shape {
  readonly names: readonly string[];
  readonly hash: number;
  readonly weight: number;
  /** The next in its bucket. */
  next: Shape | undefined = undefined;
  /** The shape that came next when this was last encoded. */
  follower: Shape | undefined = undefined;
  /** Whether it has been looked up since it was made, or since the last sweep. */
  isWanted = false;
  /** The encoder's notes: the payload that last listed these names, and as which of its shapes. */
  payload = 0;
  index = 0;
  /** The encoder's note of the least that release 1 spent on such an object, or 0. */
  formerBytes = 0;
  /** The encoder's copy of all that it writes to list these names. */
  header: Uint8Array | undefined = undefined;

  #listing: string | undefined;
  /** Assignment would call an inherited setter such as `__proto__`, or fail on a frozen name. */
  #shadows: boolean | undefined = undefined;
  #uses = 0;
  #make: ((values: readonly unknown[], at: number) => object) | undefined = undefined;
  #read: ((source: ValueSource) => object) | undefined = undefined;

  constructor(names: readonly string[], hash: number, listing: string | undefined) {
    this.names = names;
    this.hash = hash;
    this.#listing = listing;
    let weight = 512;
    for (const name of names) weight += 32 + name.length * 4;
    this.weight = weight;
  }

  /** The names as a payload holds them. */
  get listing(): string {
    return (this.#listing ??= listNames(this.names));
  }

  /** Whether it is small enough to remember and compile. */
  get isSmall(): boolean {
    return this.names.length <= MAX_NAMES && this.weight <= MAX_SHAPE_WEIGHT;
  }

  /** An object whose values are `values[at]` and those after it. */
  make(values: readonly unknown[], at: number): object {
    if (this.#make !== undefined) return this.#make(values, at);
    if (this.#isHot()) this.#make = compile('v,i', this.names, (i) => `v[i+${i}]`);
    return this.fill({}, { value: () => values[at++] });
  }

  /** An object whose values are the next ones of `source`. */
  read(source: ValueSource): object {
    if (this.#read !== undefined) return this.#read(source);
    if (this.#isHot()) this.#read = compile('s', this.names, () => 's.value()');
    return this.fill({}, source);
  }

  /** As `read`, into an empty object that its own values may refer to. */
  fill(object: Record<string, unknown>, source: ValueSource): object {
    const { names } = this;
    this.#shadows ??= names.some((name) => name in Object.prototype);
    for (let i = 0; i < names.length; i++) {
      if (this.#shadows) defineField(object, names[i], source.value());
      else object[names[i]] = source.value();
    }
    return object;
  }

  #isHot(): boolean {
    return mayCompile && ++this.#uses > USES_BEFORE_COMPILING && this.isSmall;
  }
}

function listNames(names: readonly string[]): string {
  const parts = names.map((name) => {
    const firstWide = findWide(name);
    if (firstWide < 0) return varint(name.length * 2) + name;
    const packed = packText(name, firstWide);
    return varint(packed.length * 2 + 1) + packed;
  });
  return parts.join('');
}

function parseNames(listing: string): string[] {
  const names = [];
  for (const reader = new ByteReader(listing); reader.left > 0;) {
    const header = reader.varint();
    const text = reader.slice(header >>> 1);
    names.push(header & 1 ? unpackText(text) : text);
  }
  return names;
}

function mixEnd(hash: number, name: string): number {
  for (let i = Math.max(0, name.length - 4); i < name.length; i++) {
    hash = (Math.imul(hash, 31) + name.charCodeAt(i)) | 0;
  }
  return hash;
}

/** Sixteen bits. It reads few characters, since every hit is checked against the names. */
function hashNames(names: readonly string[]): number {
  const count = names.length;
  if (count === 0) return 0;
  let hash = mixEnd(count, names[0]);
  if (count > 1) hash = mixEnd(hash, names[count - 1]);
  for (let i = 0; i < count; i++) hash = (Math.imul(hash, 31) + names[i].length) | 0;
  return Math.imul(hash, 0x9e3779b1) >>> 16;
}

const buckets = new Array<Shape | undefined>(BUCKETS).fill(undefined);
let totalWeight = 0;

/** Keeps the shapes that are in use, up to half the bound, so a flood of others spares them. */
function sweep(): void {
  totalWeight = 0;
  for (let i = 0; i < BUCKETS; i++) {
    let shape = buckets[i];
    buckets[i] = undefined;
    while (shape !== undefined) {
      const { next } = shape;
      shape.next = shape.follower = undefined;
      if (shape.isWanted && totalWeight + shape.weight <= MAX_WEIGHT / 2) link(shape);
      shape.isWanted = false;
      shape = next;
    }
  }
}

/** Appends to the bucket. In a full one, only the last place changes hands. */
function link(shape: Shape): void {
  totalWeight += shape.weight;
  let last = buckets[shape.hash % BUCKETS];
  if (last === undefined) {
    buckets[shape.hash % BUCKETS] = shape;
    return;
  }
  for (let length = 2; last.next !== undefined && length < MAX_CHAIN; length++) last = last.next;
  last.next = shape;
}

function remember(shape: Shape): Shape {
  if (!shape.isSmall) return shape;
  if (totalWeight + shape.weight > MAX_WEIGHT) sweep();
  link(shape);
  return shape;
}

function sameNames(a: readonly string[], b: readonly string[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** The shape with these names, in this order. It may keep the array, which must not change. */
export function shapeOf(names: readonly string[]): Shape {
  const hash = hashNames(names);
  for (let shape = buckets[hash % BUCKETS]; shape !== undefined; shape = shape.next) {
    if (shape.hash === hash && sameNames(shape.names, names)) {
      shape.isWanted = true;
      return shape;
    }
  }
  return remember(new Shape(names, hash, undefined));
}

/** As {@link shapeOf}, and quicker if the same shape came after `previous` the last time. */
export function shapeAfter(previous: Shape | undefined, names: readonly string[]): Shape {
  const guess = previous?.follower;
  if (guess !== undefined && sameNames(guess.names, names)) {
    guess.isWanted = true;
    return guess;
  }
  const shape = shapeOf(names);
  // Only a shape that has been found again is sure to be in a bucket, where a sweep unchains it.
  if (previous?.isWanted && shape.isWanted) previous.follower = shape;
  return shape;
}

/** The shape that a payload lists. A wrong hash costs only time. */
export function listedShape(hash: number, listing: string): Shape {
  for (let shape = buckets[hash % BUCKETS]; shape !== undefined; shape = shape.next) {
    if (shape.hash === hash && shape.listing === listing) {
      shape.isWanted = true;
      return shape;
    }
  }
  const own = detached(listing);
  return remember(new Shape(parseNames(own), hash, own));
}
