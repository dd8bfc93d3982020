const { setTimeout: sleep } = require('node:timers/promises');
const { SharedQueue } = require('shmkit');
const { start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');
const { range } = require('../support/fill');
const { makeQueue, rejection } = require('../support/queues');

describe('a put that waits', () => {
  test('is overtaken by nothing from its thread, however small', async () => {
    const queue = makeQueue();
    const large = 'x'.repeat(queue.maxMessageBytes);
    queue.offer('first');
    const puts = [queue.put(large), queue.put('last')];
    expect([queue.offer('early'), queue.offerMany(['early'])]).toEqual([false, 0]);
    expect(() => queue.putSync('early')).toFailWith('Error', 'overtake');
    expect(await Promise.all(range(3, () => queue.take()))).toEqual(['first', large, 'last']);
    await Promise.all(puts);
  });

  test('sends the value as it was at the call', async () => {
    const queue = makeQueue({ max: 1 });
    const [bytes, object] = [Buffer.of(1), { n: 1 }];
    const puts = ['first', bytes, object].map((value) => queue.put(value));
    bytes[0] = object.n = 2;
    const received = await Promise.all(range(3, () => queue.take()));
    expect(received).toEqual(['first', Buffer.of(1), { n: 1 }]);
    await Promise.all(puts);
  });

  test('adds nothing if it gives up, and lets the next one in', async () => {
    const queue = makeQueue();
    const large = 'x'.repeat(queue.maxMessageBytes);
    queue.offer('first');
    expect(() => queue.putSync(large, { timeout: 5 })).toFailWith('TIMEOUT');
    const [failed] = await Promise.all([
      rejection(queue.put(large, { timeout: 5 })),
      queue.put('last'),
    ]);
    expect(failed).toFailWith('TIMEOUT');
    expect(queue.pollMany(9)).toEqual(['first', 'last']);
  });
});

test('bad options and an aborted signal reject, and change nothing', async () => {
  const queue = makeQueue();
  queue.offer('kept');
  const reason = new Error('stop');
  for (const wait of [(o) => queue.take(o), (o) => queue.lease(o), (o) => queue.put(1, o)]) {
    expect(await rejection(wait({ timeout: -1 }))).toFailWith('RangeError', 'timeout');
    expect(await rejection(wait({ timeot: 1 }))).toFailWith('TypeError', 'timeot');
    await expect(wait({ signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
  }
  expect(queue.pollMany(9)).toEqual(['kept']);
});

test('a take that is aborted just after a message arrives leaves it', async () => {
  const queue = makeQueue();
  const controller = new AbortController();
  const [aborted, next] = [queue.take({ signal: controller.signal }), queue.take()];
  queue.offer('message');
  controller.abort();
  await expect(aborted).rejects.toBe(controller.signal.reason);
  expect(await next).toBe('message');
});

test('close() rejects the waits of that object alone', async () => {
  const queue = makeQueue();
  const other = track(SharedQueue.from(queue.handle));
  const waits = range(1000, (i) => rejection(i % 2 ? other.take() : other.lease()));
  const kept = queue.take();
  other.close();
  for (const wait of await Promise.all(waits)) expect(wait).toFailWith('CLOSED');
  for (const late of [other.take(), other.lease(), other.put(1)].map(rejection)) {
    expect(await late).toFailWith('CLOSED');
  }
  queue.offer('message');
  expect(await kept).toBe('message');
});

test('a consumer with nothing else to do stays alive and burns no CPU', async () => {
  const idler = start('process', async ({ shmkit, send }) => {
    const queue = new shmkit.SharedQueue({ maxBytes: '8KB' });
    await queue.take({ timeout: 50 }).catch(() => {});
    process.channel.unref();
    setTimeout(() => queue.offer('late'), 600).unref();
    const before = process.cpuUsage();
    const message = await queue.take();
    const { user, system } = process.cpuUsage(before);
    send({ message, cpuMs: (user + system) / 1000 });
  });
  const { message, cpuMs } = await idler.receive();
  expect(message).toBe('late');
  // A spin would take hundreds, even on a crowded machine.
  expect(cpuMs).toBeLessThan(60);
});

describe.each(AGENT_KINDS)('with a %s', (where) => {
  test('takes that race their timeouts and aborts lose nothing', async () => {
    const queue = makeQueue({ name: uniqueName(), max: 3 });
    const producer = start(
      where,
      async ({ shmkit, barrier }, name) => {
        const queue = shmkit.SharedQueue.open(name);
        const pause = new Int32Array(new SharedArrayBuffer(4));
        await barrier();
        for (let n = 0; n < 150; n++) {
          Atomics.wait(pause, 0, 0, (n % 7) / 2);
          queue.putSync(n);
        }
        queue.end();
      },
      queue.name,
    );
    await producer.receive();
    const received = [];
    let gaveUp = 0;
    for (let turn = 0; !received.includes(undefined); turn++) {
      if (turn === 2) producer.send('go');
      try {
        const options = turn % 2 ? { timeout: 1 } : { signal: AbortSignal.timeout(1) };
        received.push(await queue.take(options));
      } catch (error) {
        expect(error.message).toMatch(/timeout/);
        gaveUp++;
      }
    }
    expect(received).toEqual([...range(150), undefined]);
    expect(gaveUp).toBeGreaterThanOrEqual(2);
    await producer.result();
  });

  test('a waiter that dies takes no wake-up with it', async () => {
    const queue = makeQueue({ name: uniqueName() });
    const doomed = start(
      where,
      ({ shmkit, send }, name) => {
        void shmkit.SharedQueue.open(name).take();
        send('waiting');
        // It is woken, but never gets a turn of its event loop in which to take the message.
        for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      },
      queue.name,
    );
    await doomed.receive();
    const taken = queue.take();
    await sleep(5);
    queue.offer('message');
    await doomed.kill();
    expect(await taken).toBe('message');
  });
});
