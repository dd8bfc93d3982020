// Members come, go and change places. Each must keep one score, and one rank that agrees with it.
const assert = require('node:assert');
const { range } = require('../../support/fill');
const { ModelRun } = require('../model-run');

const MEMBERS = 200;
const SCORES = 50;

/** For each kind of operation: how to make it on the structure, and on the model. */
const OPERATIONS = {
  add: [(set, op) => set.add(op.member, op.score), (model, op) => model.set(op.member, op.score)],
  increment: [
    (set, { member, score }) => set.increment(member, score),
    (model, { member, score }) => model.set(member, (model.get(member) ?? 0) + score),
  ],
  delete: [(set, { member }) => set.delete(member), (model, { member }) => model.delete(member)],
};

function assertInOrder(entries) {
  entries.slice(1).forEach(({ member, score }, i) => {
    const before = entries[i];
    const follows = before.score === score ? before.member < member : before.score < score;
    assert(follows, `${member} at ${score} follows ${before.member} at ${before.score}`);
  });
}

function drain(set) {
  let count = 0;
  while (set.popMin() !== undefined) count++;
  return count;
}

module.exports = {
  Run: ModelRun,
  kind: 'SortedSet',
  options: { maxBytes: '256KB' },
  operation: (random, lane) => ({
    method: random.pick(Object.keys(OPERATIONS)),
    member: `${lane}:${random.below(MEMBERS)}`,
    score: random.below(SCORES),
  }),
  perform: (set, operation) => OPERATIONS[operation.method][0](set, operation),
  apply: (model, operation) => OPERATIONS[operation.method][1](model, operation),
  observe(set, lane) {
    const entries = set.range(0, -1);
    assertInOrder(entries);
    assert.equal(set.size, entries.length);
    const own = new Map();
    entries.forEach(({ member, score }, rank) => {
      assert.equal(set.rank(member), rank);
      if (member.startsWith(`${lane}:`)) own.set(member, score);
    });
    for (const member of range(MEMBERS, (id) => `${lane}:${id}`)) {
      assert.equal(set.score(member), own.get(member));
    }
    return own;
  },
  inspect: (set, random) =>
    assertInOrder(set.rangeByScore(random.below(SCORES), Infinity, { limit: 8 })),
  probe: (set) => set.delete('absent'),
  drain,
  capacity(set) {
    assert.throws(() => range(65_536, (id) => set.add(`${id}`, id)), { code: 'ERR_SHMKIT_FULL' });
    return drain(set);
  },
};
