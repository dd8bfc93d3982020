import type { PayloadMemory } from '../../backend/segment';
import type { Kind, Layout } from '../../sharing/descriptor';
import { LocalStorage } from '../../sharing/local-storage';
import type { Storage } from '../../sharing/storage';

/** V8 keeps a short typed array on its heap until someone asks for its buffer, so ask late. */
class WordMemory implements PayloadMemory {
  readonly byteOffset = 0;

  constructor(private readonly words: Uint32Array) {}

  get buffer(): ArrayBufferLike {
    return this.words.buffer;
  }
}

/** Private storage whose payload is all of the buffer of `words`. */
export function ownStorage<L extends Layout>(
  kind: Kind<L>,
  layout: L,
  words: Uint32Array,
): Storage<L> {
  return new LocalStorage(kind, layout, new WordMemory(words), 'private');
}
