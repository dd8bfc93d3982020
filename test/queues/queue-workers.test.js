// Several real threads or processes on a queue that holds three messages.
const { setTimeout: sleep } = require('node:timers/promises');
const { AtomicArray } = require('shmkit');
const { runTogether, start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');
const { range } = require('../support/fill');
const { makeQueue } = require('../support/queues');
const { Random } = require('../support/random');
const { stampOf } = require('../support/stamped');

const makeTinyQueue = (options) =>
  makeQueue({ name: uniqueName(), maxBytes: '32KB', max: 3, ...options });

const isAscending = (numbers) => numbers.every((n, i) => i === 0 || numbers[i - 1] < n);

/** Agents 0 and 1 produce, and 2 and 3 consume; the even ones block, and the odd ones await. */
async function exchange({ shmkit, barrier }, index, name, count) {
  const queue = shmkit.SharedQueue.open(name);
  const received = [];
  await barrier();
  if (index < 2) {
    for (let n = 0; n < count; n++) {
      const message = [index, n, 'é'.repeat(n % 200)];
      if (index === 0) queue.putSync(message);
      else await queue.put(message);
    }
    await queue.put('done');
  } else {
    for (let message; (message = index === 2 ? queue.takeSync() : await queue.take()) !== 'done';) {
      received.push(message);
    }
  }
  return received;
}

async function holdLeases({ shmkit, send, receive }, name, count) {
  const queue = shmkit.SharedQueue.open(name);
  for (let i = 0; i < count; i++) queue.leaseSync();
  send('holding');
  await receive();
}

describe.each(AGENT_KINDS)('with each worker a %s', (where) => {
  test("each message arrives once, in its producer's order", async () => {
    const queue = makeTinyQueue();
    const consumers = (await runTogether(where, 4, exchange, queue.name, 600)).slice(2);
    for (const producer of [0, 1]) {
      const shares = consumers.map((all) => all.filter(([p]) => p === producer).map(([, n]) => n));
      expect(shares.map(isAscending)).toEqual([true, true]);
      expect(shares.flat().sort((a, b) => a - b)).toEqual(range(600));
    }
    expect(consumers.flat().filter(([, n, text]) => text !== 'é'.repeat(n % 200))).toEqual([]);
    expect(queue.stats()).toMatchObject({ depth: 0, usedBytes: 0 });
  });

  test('a slow consumer keeps its leases, and a killed one loses them within a second', async () => {
    const queue = makeTinyQueue();
    queue.offerMany(['a', 'b']);
    const holder = start(where, holdLeases, queue.name, 2);
    await holder.receive();
    await expect(queue.lease({ timeout: 150 })).rejects.toThrow(/timeout/);
    const waiting = queue.lease();
    await holder.kill();
    const killedAt = performance.now();
    expect(await waiting).toMatchObject({ value: 'a', attempts: 2 });
    expect(performance.now() - killedAt).toBeLessThan(1000);
    expect([queue.poll(), queue.stats().recoveries]).toEqual(['b', 1]);
  });

  test('a message whose holder exits without settling it has used an attempt', async () => {
    const queue = makeTinyQueue({ maxAttempts: 1 });
    queue.offer('poison');
    queue.end();
    const holder = start(where, holdLeases, queue.name, 1);
    await holder.receive();
    holder.send('exit');
    expect(await queue.take()).toBeUndefined();
    expect(queue.deadLetters()).toEqual(['poison']);
    await holder.result();
  });

  test('producers killed at random leave no gap and no half message', async () => {
    const queue = makeTinyQueue();
    const random = new Random(1);
    const returned = track(new AtomicArray({ name: uniqueName(), type: 'int32', length: 1 }));
    for (let round = 0; round < 3; round++) {
      const producer = start(
        where,
        ({ shmkit }, name, returnedName) => {
          const { stampedValue } = require('./support/stamped');
          const queue = shmkit.SharedQueue.open(name);
          const returned = shmkit.AtomicArray.open(returnedName);
          for (let n = 0; ; returned.set(0, ++n)) queue.putSync(stampedValue('queue', n));
        },
        queue.name,
        returned.name,
      );
      const received = [await queue.take()];
      for (let left = 10 + random.below(300); left > 0; left--) received.push(queue.takeSync());
      await producer.kill();
      received.push(...queue.pollMany(9));
      expect(received.map((value) => stampOf('queue', value))).toEqual(range(received.length));
      expect([0, 1]).toContain(received.length - returned.get(0));
      expect(queue.stats().usedBytes).toBe(0);
    }
  });

  test('every job is done though consumers are killed at random', async () => {
    const queue = makeTinyQueue();
    const random = new Random(2);
    const done = track(new AtomicArray({ name: uniqueName(), type: 'int32', length: 1 << 18 }));
    const hire = () =>
      start(
        where,
        ({ shmkit, send }, name, doneName) => {
          const queue = shmkit.SharedQueue.open(name);
          const done = shmkit.AtomicArray.open(doneName);
          send('ready');
          for (let lease; (lease = queue.leaseSync()); lease.ack()) done.add(lease.value, 1);
        },
        queue.name,
        done.name,
      );
    const survivor = hire();
    const KILLS = 3;
    let jobs = 0;
    for (let round = 0; round < KILLS; round++) {
      const victim = hire();
      await victim.receive();
      let killed = false;
      const killing = sleep(random.below(20)).then(() =>
        victim.kill().finally(() => (killed = true)),
      );
      while (!killed && jobs < done.length)
        await queue.put(jobs++).then(() => new Promise(setImmediate));
      await killing;
    }
    queue.end();
    await survivor.result();
    const counts = range(jobs, (job) => done.get(job));
    expect(counts.indexOf(0)).toBe(-1);
    expect(counts.reduce((sum, count) => sum + count - 1, 0)).toBeLessThanOrEqual(KILLS);
    expect(queue.stats()).toMatchObject({ depth: 0, leased: 0, usedBytes: 0 });
  });
});
