const { SharedQueue } = require('shmkit');
const { track } = require('../support/cleanup');
const { range } = require('../support/fill');
const { makeQueue, rejection } = require('../support/queues');

describe('offer and poll', () => {
  test('deliver copies of every kind of value, in order', () => {
    const queue = makeQueue();
    const values = ['', 'é', '\ud83d', 0, -0, NaN, null, false, 7n, { a: [1] }, Buffer.from('b')];
    for (const value of values) expect(queue.offer(value)).toBe(true);
    expect(queue.size).toBe(values.length);
    expect(values.map(() => queue.poll())).toEqual(values);
    expect([queue.poll(), queue.size]).toEqual([undefined, 0]);
  });

  test('push back at max, and drop nothing', () => {
    const queue = makeQueue({ max: 3 });
    for (let lap = 0; lap < 200; lap++) {
      expect(range(4, (i) => queue.offer(lap + i))).toEqual([true, true, true, false]);
      expect(range(4, () => queue.poll())).toEqual([lap, lap + 1, lap + 2, undefined]);
    }
  });

  test('keep multibyte text whole, wherever in the memory it lands', () => {
    const queue = makeQueue();
    const textOf = (n) => 'x'.repeat(n % 5) + '€😀\udc00é'.repeat(1 + (n % 37));
    let [sent, received] = [0, 0];
    while (received < 2000) {
      while (queue.offer(textOf(sent))) sent++;
      expect(queue.poll()).toBe(textOf(received++));
    }
  });

  test('fit the largest message whenever the queue is empty', () => {
    const queue = makeQueue({ maxBytes: '16KB' });
    const largest = Buffer.from(range(queue.maxMessageBytes, (i) => i % 251));
    for (let length = 0; length < 700; length += 50) {
      while (queue.offer('x'.repeat(length)));
      expect(queue.offer(largest)).toBe(false);
      queue.pollMany(queue.size);
      expect(queue.offer(largest)).toBe(true);
      expect(queue.poll().equals(largest)).toBe(true);
    }
  });
});

test('a message that can never fit is TOO_LARGE at once, even when the queue is full', async () => {
  const queue = makeQueue({ max: 1 });
  const most = queue.maxMessageBytes;
  queue.offer('first');
  for (const value of ['x'.repeat(most + 1), '€'.repeat(most / 2 + 1), Buffer.alloc(most + 1)]) {
    expect(() => queue.offer(value)).toFailWith('TOO_LARGE', `${most}`, 'maxBytes');
    expect(() => queue.putSync(value)).toFailWith('TOO_LARGE');
    expect(await rejection(queue.put(value))).toFailWith('TOO_LARGE');
  }
  expect(queue.poll()).toBe('first');
  expect(queue.offer('€'.repeat(most / 2))).toBe(true);
});

describe('batches', () => {
  test('go in as far as there is room', () => {
    const queue = makeQueue({ max: 3 });
    expect(queue.offerMany(new Set([1, 'two', null, 4]))).toBe(3);
    expect([queue.pollMany(0), queue.pollMany(2), queue.pollMany(9), queue.pollMany(9)]).toEqual([
      [],
      [1, 'two'],
      [null],
      [],
    ]);
  });

  test('stop at the first that does not fit, though a later one would', () => {
    const queue = makeQueue();
    expect(queue.offerMany(['a', 'x'.repeat(queue.maxMessageBytes), 'b'])).toBe(1);
  });

  test('add nothing if any value is refused', () => {
    const queue = makeQueue();
    expect(() => queue.offerMany([1, undefined])).toFailWith('TypeError', 'undefined');
    expect(() => queue.offerMany([1, 'x'.repeat(9000)])).toFailWith('TOO_LARGE');
    expect(() => queue.offerMany(range(100_001))).toFailWith('RangeError', '100000');
    expect(queue.size).toBe(0);
  });

  test('hold no more than 256 MB, and still check the rest', () => {
    const queue = makeQueue({ maxBytes: '2MB' });
    const texts = Array(256).fill('x'.repeat(2 ** 20));
    expect(() => queue.offerMany([...texts, 1, undefined])).toFailWith('TypeError', 'undefined');
    const values = [...texts, ...Array(100).fill(Buffer.alloc(2 ** 20))];
    const before = process.memoryUsage().arrayBuffers;
    let grown;
    const count = queue.offerMany(
      (function* () {
        yield* values;
        grown = process.memoryUsage().arrayBuffers - before;
      })(),
    );
    expect(count).toBe(1);
    expect(grown).toBeLessThan(10 * 2 ** 20);
  });

  test('take each value as it was when the iterator gave it', () => {
    const queue = makeQueue();
    const reused = Buffer.alloc(1);
    queue.offerMany(
      (function* () {
        for (reused[0] = 1; reused[0] < 3; reused[0]++) yield reused;
      })(),
    );
    expect(queue.pollMany(2)).toEqual([Buffer.of(1), Buffer.of(2)]);
  });
});

test('misuse is refused by name', () => {
  const queue = makeQueue();
  expect(() => new SharedQueue({})).toFailWith('TypeError', 'maxBytes');
  expect(() => makeQueue({ maxBytes: 100 })).toFailWith('RangeError', 'maxBytes', '8 KB');
  expect(() => makeQueue({ maxBytes: '3GB' })).toFailWith('RangeError', 'maxBytes', '2 GB');
  expect(() => makeQueue({ max: 0 })).toFailWith('RangeError', 'max');
  expect(() => makeQueue({ maxAttempts: '3' })).toFailWith('TypeError', 'maxAttempts');
  expect(() => makeQueue({ codec: {} })).toFailWith('TypeError', 'codec');
  expect(() => queue.offer(undefined)).toFailWith('TypeError', 'value');
  expect(() => queue.offerMany('text')).toFailWith('TypeError', 'values');
  expect(() => queue.pollMany()).toFailWith('TypeError', 'count');
  expect(() => queue.pollMany(-1)).toFailWith('RangeError', 'count', '-1');
});

test('stats count what waits, what is leased and what is dead', async () => {
  const queue = makeQueue({ maxAttempts: 1 });
  const empty = { depth: 0, leased: 0, deadLetters: 0, oldestAge: 0, usedBytes: 0 };
  expect(queue.stats()).toMatchObject(empty);
  const start = performance.now();
  queue.offerMany(range(5));
  await new Promise((resolve) => setTimeout(resolve, 50));
  queue.offer('young');
  queue.leaseSync().nack();
  range(2, () => queue.leaseSync());
  const stats = queue.stats();
  expect(stats).toMatchObject({ depth: 3, leased: 2, deadLetters: 1, usedBytes: 6 * 72 });
  expect(stats.oldestAge).toBeGreaterThan(35);
  expect(stats.oldestAge).toBeLessThan(performance.now() - start + 15);
});

describe('a message that cannot be decoded', () => {
  const codec = { encode: (text) => text, decode: (text) => JSON.parse(text) };

  test('is handed over in the error, and blocks nothing', async () => {
    const queue = makeQueue({ codec });
    queue.offerMany(['{', '[', '1']);
    const lost = { code: 'ERR_SHMKIT_MISMATCH', cause: { name: 'SyntaxError' }, values: [] };
    await expect(async () => queue.poll()).rejects.toMatchObject({ ...lost, stored: '{' });
    await expect(queue.take()).rejects.toMatchObject({ ...lost, stored: '[' });
    expect(queue.poll()).toBe(1);
  });

  test('is not taken for the end if the codec returns undefined', async () => {
    const queue = makeQueue({ codec: { encode: String, decode: () => undefined } });
    queue.offer('kept');
    expect(() => queue.leaseSync()).toFailWith('MISMATCH', 'undefined', 'nacked');
    const step = queue[Symbol.asyncIterator]().next();
    await expect(step).rejects.toMatchObject({ code: 'ERR_SHMKIT_MISMATCH', stored: 'kept' });
  });

  test('costs a batch none of its other messages', async () => {
    const queue = makeQueue({ codec });
    queue.offerMany(['1', '2', '{', '3']);
    const error = { stored: '{', values: [1, 2] };
    await expect(async () => queue.pollMany(9)).rejects.toMatchObject(error);
    expect(queue.pollMany(9)).toEqual([3]);
  });

  test('is nacked by lease, and so stays for a reader that has the codec', () => {
    const queue = makeQueue({ codec, maxAttempts: 2 });
    const bare = track(SharedQueue.from(queue.handle));
    queue.offer('1');
    range(2, () => expect(() => bare.leaseSync()).toFailWith('MISMATCH', 'codec', 'nacked'));
    expect(queue.deadLetters()).toEqual([1]);
  });
});

describe('leases', () => {
  test('keep a message and its room until ack', async () => {
    const queue = makeQueue({ max: 1 });
    queue.offer('job');
    const { value, attempts, ack } = await queue.lease();
    expect([value, attempts, queue.size, queue.poll()]).toEqual(['job', 1, 0, undefined]);
    expect(queue.offer('next')).toBe(false);
    ack();
    expect([queue.offer('next'), queue.poll()]).toEqual([true, 'next']);
  });

  test('that are nacked go to the front, even of a full queue', () => {
    const queue = makeQueue({ max: 3 });
    queue.offerMany(['a', 'b', 'c']);
    for (const lease of range(2, () => queue.leaseSync())) lease.nack();
    expect(queue.leaseSync()).toMatchObject({ value: 'a', attempts: 2 });
    expect(queue.pollMany(3)).toEqual(['b', 'c']);
  });

  test('are settled once: a second call cannot touch a later lease', () => {
    const queue = makeQueue();
    queue.offer('a');
    const first = queue.leaseSync();
    first.nack();
    const second = queue.leaseSync();
    first.ack();
    first.nack();
    expect(queue.stats()).toMatchObject({ depth: 0, leased: 1 });
    second.ack();
    second.nack();
    expect(queue.stats()).toMatchObject({ depth: 0, leased: 0, usedBytes: 0 });
  });

  test('end as dead letters, which push back until they are taken', () => {
    const queue = makeQueue({ max: 3, maxAttempts: 2 });
    queue.offerMany(['a', 'b', 'c']);
    range(6, () => queue.leaseSync().nack());
    expect([queue.size, queue.offer('d')]).toEqual([0, false]);
    expect([queue.deadLetters(), queue.deadLetters()]).toEqual([['a', 'b', 'c'], []]);
    expect(queue.offer('d')).toBe(true);
  });

  test('come back when their object closes, and those of other objects do not', () => {
    const queue = makeQueue();
    const other = track(SharedQueue.from(queue.handle));
    queue.offerMany(['kept', 'a', 'b']);
    queue.leaseSync();
    const [lease] = range(2, () => other.leaseSync());
    other.close();
    expect(() => lease.ack()).toFailWith('CLOSED');
    expect(queue.pollMany(3)).toEqual(['a', 'b']);
  });
});

describe('after end()', () => {
  test('producers get CLOSED, and consumers the rest and then undefined', async () => {
    const queue = makeQueue({ max: 2 });
    queue.offerMany([1, 2]);
    const waiting = rejection(queue.put(3));
    queue.end();
    queue.end();
    expect(await waiting).toFailWith('CLOSED', 'ended');
    expect(() => queue.offer(3)).toFailWith('CLOSED', 'ended');
    expect(() => queue.offerMany([3])).toFailWith('CLOSED', 'ended');
    expect(() => queue.putSync(3)).toFailWith('CLOSED', 'ended');
    expect([await queue.take(), queue.takeSync()]).toEqual([1, 2]);
    const rest = [await queue.take(), queue.takeSync(), await queue.lease(), queue.poll()];
    expect(rest).toEqual(range(4, () => undefined));
  });

  test('consumers wait for as long as a lease could come back', async () => {
    const queue = makeQueue();
    queue.offerMany(['a', 'b']);
    const [a, b] = range(2, () => queue.leaseSync());
    queue.end();
    expect(() => queue.takeSync({ timeout: 0 })).toFailWith('TIMEOUT');
    const takes = Promise.all([queue.take(), queue.take()]);
    a.nack();
    b.ack();
    expect(await takes).toEqual(['a', undefined]);
  });
});

describe('for await', () => {
  test('yields every message, null too, until the end', async () => {
    const queue = makeQueue({ max: 3 });
    const sent = [null, 0, '', false, ...range(20)];
    const sending = Promise.all(sent.map((value) => queue.put(value))).then(() => queue.end());
    const received = [];
    for await (const value of queue) received.push(value);
    await sending;
    expect(received).toEqual(sent);
  });

  test('consumes nothing more after a break', async () => {
    const queue = makeQueue();
    queue.offerMany([1, 2, 3]);
    for await (const value of queue) if (value === 2) break;
    queue.offer(4);
    await new Promise(setImmediate);
    expect(queue.pollMany(9)).toEqual([3, 4]);
  });
});
