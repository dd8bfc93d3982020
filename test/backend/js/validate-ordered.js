// Checks every invariant of a fallback ordered collection, by its own copy of an entry's layout.
const assert = require('node:assert/strict');
const { validateHeap } = require('./validate');

const ORDERS = { key: 0, score: 1, priority: 2 };

const compare = (a, b) => (a < b ? -1 : Number(a > b));
const byKey = (a, b) => compare(typeof a, typeof b) || compare(a, b);
const codePoints = (text) =>
  Array.from(text, (point) => point.codePointAt(0).toString(16).padStart(6, '0')).join('');
const byMember = (a, b) => compare(codePoints(a), codePoints(b));

/** How two `[key, value]` pairs compare under each order. */
const COMPARISONS = [
  (a, b) => byKey(a[0], b[0]),
  (a, b) => compare(a[1], b[1]) || byMember(a[0], b[0]),
  (a, b) => compare(a[0], b[0]),
];

/** Returns the nodes in order. */
function validateTree(words, root, links) {
  const nodes = [];
  const weigh = (node) => {
    if (node === 0) return 1;
    const left = weigh(words[node + links]);
    nodes.push(node);
    const right = weigh(words[node + links + 1]);
    assert.ok(left <= 3 * right && right <= 3 * left, 'a node is balanced');
    assert.equal(words[node + links + 2], left + right - 1, 'a node counts its subtree');
    return left + right;
  };
  weigh(words[root]);
  return nodes;
}

/** Throws unless the collection is whole. It first takes the lock, which repairs after a death. */
function validateOrdered(ordered) {
  ordered.size();
  const { memory, layout, entries, order } = ordered.lock.guarded;
  const { words } = memory;
  for (const word of ['lock', 'journal', 'staged', 'accepted']) {
    assert.equal(words[layout[word]], 0, 'it is at rest');
  }
  const used = validateHeap(words, layout);
  const check = (root, links, comparison) => {
    const nodes = validateTree(words, root, links);
    assert.ok(nodes.length === used.size && nodes.every((node) => used.has(node)), 'none leaked');
    const pairs = nodes.map((node) => [entries.key(node), entries.value(node)]);
    const most = order === ORDERS.priority ? 0 : -1;
    assert.ok(
      pairs.slice(1).every((pair, i) => comparison(pairs[i], pair) <= most),
      'in order',
    );
  };
  check(layout.root, 3, COMPARISONS[order]);
  if (order === ORDERS.score) check(layout.indexRoot, 6, (a, b) => byMember(a[0], b[0]));
}

module.exports = { COMPARISONS, ORDERS, validateOrdered };
