const { range } = require('../../support/fill');
const { sealedScenario } = require('../sealed-scenario');

const KEYS = range(2000, (i) => `${i}`.padEnd(60, '.')).sort();

let source;

module.exports = sealedScenario({
  kind: 'SharedTrie',
  create(shmkit, name) {
    if (source === undefined) {
      source = new shmkit.Trie();
      for (const key of KEYS) source.add(key);
    }
    return source.share({ name });
  },
  isWhole: (trie) => trie.has(KEYS.at(-1)) && trie.has(KEYS[0]),
});
