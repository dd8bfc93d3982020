// Compiled and never run: what is internal cannot be reached through the types.
import { FrozenArray, GSet, SharedTrie } from 'shmkit';

// @ts-expect-error It is made by FrozenArray.of.
new FrozenArray();
// @ts-expect-error It is made by trie.share.
new SharedTrie();
// @ts-expect-error Members marked as internal are left out of the declarations.
GSet.replicaOf(new GSet());
