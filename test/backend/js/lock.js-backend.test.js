const { once } = require('node:events');
const { setTimeout: sleep } = require('node:timers/promises');
const { Worker } = require('node:worker_threads');
const { defer } = require('../../support/cleanup');
const { contents, createTable, joinTable } = require('./tables');
const { validate } = require('./validate');

const ABANDONED = -(2 ** 31);
const TIMEOUT = expect.objectContaining({ code: 'ERR_SHMKIT_TIMEOUT' });

/** Starts a worker on the subject's table, and waits for its first message. */
async function start({ segment, shape }, options) {
  const barrier = new Int32Array(new SharedArrayBuffer(4));
  const workerData = { buffer: segment.buffer, shape, barrier, ...options };
  const worker = new Worker(require.resolve('./thread'), { workerData });
  defer(() => worker.terminate());
  await once(worker, 'message');
  return { worker, barrier };
}

async function heldTable(lockTimeout, options) {
  const subject = createTable({ lockTimeout });
  subject.set('key', 'old');
  return { ...subject, ...(await start(subject, { role: 'hold', ...options })) };
}

describe.each([
  ['as the system allows', false],
  ['without /proc', true],
])('with deaths seen %s', (_, withoutProc) => {
  test('a live holder keeps its lock', async () => {
    const { table, segment, worker, barrier } = await heldTable(30, { withoutProc });
    expect(() => table.get('key')).toThrow(TIMEOUT);
    Atomics.store(barrier, 0, 1);
    Atomics.notify(barrier, 0);
    await once(worker, 'exit');
    expect(table.get('key')).toBe('new and longer');
    expect(segment.recoveries()).toBe(0);
  });

  test.each([
    ['the holder', false],
    ["the holder's parent", true],
  ])('terminating %s undoes its write and frees its slot', async (_, nested) => {
    const { table, segment, shape, worker } = await heldTable(5000, { withoutProc, nested });
    await worker.terminate();
    expect(table.get('key')).toBe('old');
    expect(segment.recoveries()).toBe(1);
    validate(table);
    expect(joinTable(segment.buffer, shape).segment.slot).toBe(1);
  });
});

test('without /proc, callers time out until the exit event', async () => {
  const { table, worker } = await heldTable(100, { withoutProc: true });
  const exited = worker.terminate();
  expect(() => table.get('key')).toThrow(TIMEOUT);
  await exited;
  expect(table.get('key')).toBe('old');
});

(process.platform === 'linux' ? test : test.skip)('on Linux no exit event is needed', async () => {
  const { table, worker } = await heldTable(30_000);
  void worker.terminate();
  expect(table.get('key')).toBe('old');
});

test.each(['map', 's3fifo'])(
  'a %s stays whole when busy writers are terminated',
  async (policy) => {
    const subject = createTable({ policy, lockTimeout: 30_000 });
    for (let round = 0; round < 5 || subject.segment.recoveries() < 3; round++) {
      const writers = await Promise.all([0, 1].map(() => start(subject, { role: 'churn' })));
      await sleep(round % 5);
      await Promise.all(writers.map(({ worker }) => worker.terminate()));
      validate(subject.table);
      const entries = contents(subject.table);
      expect(entries.get('a')).toBe(entries.get('b'));
      expect([...entries.values()].filter((value) => !/^(.?)\1*$/.test(value))).toEqual([]);
    }
  },
);

test('threads lose no increment', async () => {
  const subject = createTable();
  await Promise.all([0, 1, 2].map(() => start(subject, { role: 'count' })));
  expect(subject.table.get('count')).toBe(60_000);
});

test('an exception in a write undoes it and frees the lock', () => {
  const { table, segment, set } = createTable();
  set('key', 'old');
  const [shard] = table.shards;
  jest.spyOn(shard.heap, 'free').mockImplementationOnce(() => {
    throw new RangeError('no memory');
  });
  expect(() => set('key', 'new and longer')).toThrow('no memory');
  expect(shard.memory.words[shard.layout.lock]).toBe(0);
  expect(table.get('key')).toBe('old');
  expect(segment.recoveries()).toBe(0);
  validate(table);
});

test('a holder that cannot even repair leaves that to the next thread', async () => {
  const subject = createTable();
  subject.set('key', 'old');
  const [shard] = subject.table.shards;
  const overflow = () => {
    throw new RangeError('no stack');
  };
  jest.spyOn(shard.heap, 'free').mockImplementationOnce(overflow);
  jest.spyOn(shard, 'repair').mockImplementationOnce(overflow);
  expect(() => subject.set('key', 'new and longer')).toThrow('no stack');
  expect(shard.memory.words[shard.layout.lock]).toBe(ABANDONED);
  await start(subject, { role: 'count' });
  expect(subject.table.get('key')).toBe('old');
  validate(subject.table);
});

test('a stack overflow at any depth of a write leaves no thread locked out', async () => {
  const subject = createTable();
  const [{ memory, layout }] = subject.table.shards;
  const lockWords = new Set();
  let overflows = 0;
  let successes = 0;
  const descend = () => {
    try {
      descend();
    } catch {
      // The bottom: from here up, each frame has a little more stack to write with.
    }
    if (successes > 50) return;
    try {
      subject.set(overflows % 5, 'x'.repeat(overflows % 300));
      successes++;
    } catch {
      overflows++;
    }
    lockWords.add(memory.words[layout.lock]);
  };
  descend();
  expect(overflows).toBeGreaterThan(0);
  expect([...lockWords].filter((word) => word !== 0 && word !== ABANDONED)).toEqual([]);
  await start(subject, { role: 'count' });
  validate(subject.table);
});
