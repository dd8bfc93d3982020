import { inspect, type InspectOptions } from 'node:util';
import { checkIterable } from '../checks/arguments';
import type { SharedOptions } from '../sharing/shared-structure';
import { GrowingTree } from './growing-tree';
import { checkString, hasKey, keysWithPrefix, longestPrefix, type PrefixOptions } from './queries';
import { SharedTrie } from './shared-trie';

/** A set of strings that can be searched by prefix. It is private to one thread. */
export class Trie {
  readonly #tree = new GrowingTree();

  /** Creates a trie of `keys`. Every string is a valid key. */
  constructor(keys: Iterable<string> = []) {
    for (const key of checkIterable('keys', keys)) this.add(key as string);
  }

  /** How many keys it has. */
  get size(): number {
    return this.#tree.size;
  }

  /** The bytes of memory that it holds. Deleting keys gives them back. */
  get byteLength(): number {
    return this.#tree.byteLength;
  }

  /** Adds a key, and returns whether it is new. */
  add(key: string): boolean {
    return this.#tree.add(checkString('key', key));
  }

  /** Removes a key, and returns whether it was there. */
  delete(key: string): boolean {
    return this.#tree.delete(checkString('key', key));
  }

  /** Whether `key` is one of its keys. */
  has(key: string): boolean {
    return hasKey(this.#tree, key);
  }

  /** The keys that start with `prefix`, in the order of `Array.prototype.sort`. */
  withPrefix(prefix: string, options?: PrefixOptions): string[] {
    return keysWithPrefix(this.#tree, prefix, options);
  }

  /** The longest key that `text` starts with, if there is one. */
  longestPrefixOf(text: string): string | undefined {
    return longestPrefix(this.#tree, text);
  }

  /** A compact, read-only copy in shared memory. A name that is in use is `MISMATCH`. */
  share(options?: SharedOptions): SharedTrie {
    return SharedTrie.copyOf(this.#tree, options);
  }

  /** Yields, in order, the keys that it has at the time of the call. */
  [Symbol.iterator](): IterableIterator<string> {
    return this.withPrefix('').values();
  }

  /** @internal */
  [inspect.custom](_depth: number, options: InspectOptions): string | this {
    if (!(#tree in this)) return this;
    const first = this.withPrefix('', { limit: 10 });
    return `Trie ${inspect({ size: this.size, first }, options)}`;
  }
}
