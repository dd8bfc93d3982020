// Lane 0 writes 0, 1, 2, ... and lane 1 reads them, singly and in blocks that wrap.
const assert = require('node:assert/strict');
const { PairRun } = require('../pair-run');

const CAPACITY = 199;
const block = new Float64Array(CAPACITY);

function produce(ring, count, most) {
  if (most === 1) return Number(ring.push(count));
  return ring.write(block.subarray(0, most).map((_, i) => count + i));
}

function consume(ring, count, most) {
  const values = most === 1 ? [ring.pop()] : block.subarray(0, ring.read(block.subarray(0, most)));
  if (values[0] === undefined) return 0;
  values.forEach((value, i) => assert.equal(value, count + i));
  return values.length;
}

module.exports = {
  Run: PairRun,
  holds: 'anywhere',
  kind: 'RingBuffer',
  options: { type: 'float64', capacity: CAPACITY },
  longestStride: 150,
  // On one core, a lap of the ring takes a time slice.
  warmUp: 50,
  step: (ring, lane, count, most) => [produce, consume][lane](ring, count, most),
  inspect({ size }) {
    assert(size >= 0 && size <= CAPACITY, `size is ${size}`);
  },
  takeOver(ring, [producer, consumer]) {
    const left = block.slice(0, ring.read(block));
    const read = left[0] ?? Math.max(producer.least, consumer.least);
    const written = read + left.length;
    left.forEach((value, i) => assert.equal(value, read + i));
    assert(consumer.least <= read && read <= consumer.most, `Reading stopped at ${read}`);
    assert(producer.least <= written && written <= producer.most, `Writing stopped at ${written}`);
    assert.equal(produce(ring, written, CAPACITY), CAPACITY);
    assert.equal(consume(ring, written, CAPACITY), CAPACITY);
    return [written + CAPACITY, written + CAPACITY];
  },
};
