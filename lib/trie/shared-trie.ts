// The payload:  | sealed, an int32 | nodes ... | text ... |
//
// It is written once, before it is sealed, so readers need no lock.

import { ShmkitError } from '../backend/errors';
import { active } from '../backend/loader';
import { checkOptions } from '../checks/arguments';
import type { Kind } from '../sharing/descriptor';
import type { Handle } from '../sharing/handle';
import { byHandle, byName, isExisting, join, mustCreate } from '../sharing/join';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SharedStructure,
  SUMMARY,
} from '../sharing/shared-structure';
import type { GrowingTree } from './growing-tree';
import { copyTree, type Tree } from './nodes';
import { hasKey, keysWithPrefix, longestPrefix, type PrefixOptions } from './queries';

type TrieLayout = { readonly size: number; readonly words: number; readonly units: number };

const NODES_OFFSET = 4;

const textOffset = ({ words }: TrieLayout) => NODES_OFFSET + 4 * words;
const payloadBytes = (layout: TrieLayout) =>
  8 * Math.ceil((textOffset(layout) + 2 * layout.units) / 8);

const KIND: Kind<TrieLayout> = {
  name: 'SharedTrie',
  version: 1,
  options: ['size', 'words', 'units'],
  configure(options) {
    const { size, words, units } = options as TrieLayout;
    const layout = { size, words, units };
    // JavaScript reaches the payload through one buffer, which limits a named one as well.
    const most = active.maxPayloadBytes.unnamed;
    if (payloadBytes(layout) <= most) return { layout };
    throw new RangeError(`a SharedTrie holds ${most} bytes; this needs ${payloadBytes(layout)}`);
  },
  payloadBytes,
};

/** A read-only copy of a `Trie` in shared memory, made by its `share()`. */
export class SharedTrie extends SharedStructure {
  #contents: Tree & { readonly size: number };

  private constructor(options: unknown, source?: Tree) {
    if (source === undefined && !isExisting(options)) {
      throw new TypeError('a SharedTrie is made with trie.share(), not with new');
    }
    const storage = join(KIND, options);
    super(storage);
    const { layout } = storage.terms;
    const sealed = storage.view(Int32Array, 0, 1);
    this.#contents = {
      nodes: storage.view(Int32Array, NODES_OFFSET, layout.words),
      text: storage.view(Uint16Array, textOffset(layout), layout.units),
      size: layout.size,
    };
    storage.onClose((closed) => (this.#contents = closed));
    if (source !== undefined) {
      copyTree(source, this.#contents, (count) => count);
      Atomics.store(sealed, 0, 1);
    } else if (Atomics.load(sealed, 0) === 0) {
      storage.close();
      const advice = 'Open it after share() has returned.';
      throw new ShmkitError(
        'ERR_SHMKIT_NOT_FOUND',
        `${storage.label} is not filled yet. ${advice}`,
      );
    }
  }

  /** @internal */
  static copyOf(tree: GrowingTree, options: SharedOptions | undefined): SharedTrie {
    // Options are read first: a getter among them could change the tree.
    const sharing = { ...checkOptions(options, ['name', 'lockTimeout', 'allowUnshared']) };
    const layout = { size: tree.size, words: tree.liveWords, units: tree.liveUnits };
    return new this(mustCreate({ ...sharing, ...layout }), tree);
  }

  /** Attaches to the trie of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): SharedTrie {
    return new this(byName(name, options));
  }

  /** Attaches to the trie that a handle came from. */
  static from(handle: Handle, options?: FromOptions): SharedTrie {
    return new this(byHandle(handle, options));
  }

  /** How many keys it has. */
  get size(): number {
    return this.#contents.size;
  }

  /** Whether `key` is one of its keys. */
  has(key: string): boolean {
    return hasKey(this.#contents, key);
  }

  /** The keys that start with `prefix`, in the order of `Array.prototype.sort`. */
  withPrefix(prefix: string, options?: PrefixOptions): string[] {
    return keysWithPrefix(this.#contents, prefix, options);
  }

  /** The longest key that `text` starts with, if there is one. */
  longestPrefixOf(text: string): string | undefined {
    return longestPrefix(this.#contents, text);
  }

  /** Yields the keys in order. */
  [Symbol.iterator](): IterableIterator<string> {
    return this.withPrefix('').values();
  }

  /** @internal */
  [SUMMARY](): object {
    return { words: undefined, units: undefined, first: this.withPrefix('', { limit: 10 }) };
  }
}
