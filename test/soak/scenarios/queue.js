// Each lane keeps its latest stamp in the queue. An operation offers a new one, and then turns the
// queue over: it leases each message, offers it again unless it is an old one of its own, and acks.
// So a lane's latest stamp is often held by a lease alone, and a death must never lose it.
const assert = require('node:assert');
const { stampedValue, stampOf } = require('../../support/stamped');
const { ModelRun } = require('../model-run');

const messageOf = (lane, stamp) => [lane, stampedValue(`lane${lane}`, stamp)];
const read = ([lane, value]) => ({ lane, stamp: stampOf(`lane${lane}`, value) });

function turnOver(queue, own) {
  let lease;
  try {
    lease = queue.leaseSync({ timeout: 0 });
  } catch (error) {
    if (error.code === 'ERR_SHMKIT_TIMEOUT') return;
    throw error;
  }
  if (lease.attempts === 1 && own.nacks) return lease.nack();
  const { lane, stamp } = read(lease.value);
  if (lane !== own.lane || stamp >= own.stamp) assert(queue.offer(lease.value), 'It is full');
  lease.ack();
}

function drain(queue) {
  const deadline = performance.now() + 1000;
  while (queue.stats().leased > 0) {
    assert(performance.now() < deadline, "A dead consumer's lease has not come back");
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
  }
  const { size } = queue;
  const messages = queue.pollMany(size + 1);
  assert.equal(messages.length, size);
  return messages;
}

module.exports = {
  Run: ModelRun,
  kind: 'SharedQueue',
  options: { maxBytes: '1MB' },
  holds: 'anywhere',
  operation: (random, lane, stamp) => ({ lane, stamp, nacks: random.below(4) === 0 }),
  perform(queue, operation) {
    assert(queue.offer(messageOf(operation.lane, operation.stamp)), 'It is full');
    for (let turns = queue.size; turns > 0; turns--) turnOver(queue, operation);
  },
  apply: (model, { stamp }) => model.set('latest', stamp),
  observe(queue, lane) {
    const messages = drain(queue);
    assert.equal(queue.offerMany(messages), messages.length);
    const stamps = messages.map(read).flatMap((found) => (found.lane === lane ? found.stamp : []));
    return new Map(stamps.length > 0 ? [['latest', Math.max(...stamps)]] : []);
  },
  inspect(queue) {
    const { depth, leased, usedBytes } = queue.stats();
    assert(usedBytes >= (depth + leased) * 72, 'More messages are counted than have room');
  },
  probe: (queue) => queue.stats(),
  drain,
  capacity(queue) {
    while (queue.offer('x'.repeat(100)));
    return drain(queue).length;
  },
};
