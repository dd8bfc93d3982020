// Most operations push an urgent message and then poll one, so a poll never reaches the rest: the
// records, which must all stay, each behind the earlier ones of its priority.
const assert = require('node:assert');
const { stampedValue, stampOf } = require('../../support/stamped');
const { ModelRun } = require('../model-run');

const PRIORITIES = 40;
const URGENT = 'urgent';

const isRecord = (message) => Array.isArray(message);

function drain(queue) {
  const { size } = queue;
  const messages = [];
  for (let message; (message = queue.poll()) !== undefined;) messages.push(message);
  assert.equal(messages.length, size);
  return messages;
}

module.exports = {
  Run: ModelRun,
  kind: 'PriorityQueue',
  options: { maxBytes: '32MB' },
  operation: (random, lane, stamp) => ({
    lane,
    stamp,
    priority: random.below(PRIORITIES),
    stays: random.below(16) === 0,
  }),
  perform(queue, { lane, stamp, priority, stays }) {
    if (stays) return assert(queue.push([lane, priority, stamp], priority), 'It is full');
    assert(queue.push(stampedValue(URGENT, stamp), -1 - priority), 'It is full');
    stampOf(URGENT, queue.poll());
  },
  apply: (model, { stamp, priority, stays }) => stays && model.set(priority, stamp),
  /** Puts back only each lane's latest record of a priority, so that a long run does not fill it. */
  observe(queue, own) {
    const latest = new Map();
    let reached = 0;
    for (const record of drain(queue).filter(isRecord)) {
      const [lane, priority, stamp] = record;
      const earlier = latest.get(`${lane}:${priority}`)?.[2] ?? -1;
      assert(priority >= reached && stamp > earlier, `The record ${record} is out of order`);
      latest.set(`${lane}:${priority}`, record);
      reached = priority;
    }
    const stamps = new Map();
    for (const [lane, priority, stamp] of latest.values()) {
      assert(queue.push([lane, priority, stamp], priority));
      if (lane === own) stamps.set(priority, stamp);
    }
    return stamps;
  },
  inspect(queue) {
    const message = queue.peek();
    if (message !== undefined && !isRecord(message)) stampOf(URGENT, message);
  },
  probe: (queue) => queue.peek(),
  drain,
  capacity(queue) {
    while (queue.push('x'.repeat(16_000), 0));
    return drain(queue).length;
  },
};
