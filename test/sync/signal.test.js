const { getEventListeners } = require('node:events');
const { setTimeout: sleep } = require('node:timers/promises');
const { track } = require('../support/cleanup');
const { uniqueName } = require('../support/environment');
const { range } = require('../support/fill');
const { PENDING, Credits } = require('./credits');

const TIMEOUT = { code: 'ERR_SHMKIT_TIMEOUT' };
const CLOSED = { code: 'ERR_SHMKIT_CLOSED' };

let credits;
beforeEach(() => {
  credits = track(new Credits(uniqueName()));
});

test('waits are served in order of arrival, past those that gave up', async () => {
  const served = [];
  const controller = new AbortController();
  const waits = range(6, (i) =>
    credits.take(i % 2 ? { signal: controller.signal } : {}).then(() => served.push(i)),
  );
  controller.abort();
  credits.give(4);
  await Promise.allSettled([...waits, credits.take().then(() => served.push('late'))]);
  expect(served).toEqual([0, 2, 4, 'late']);
});

test('when the first in line gives up, the next has its turn at once', async () => {
  const controller = new AbortController();
  credits.give();
  const greedy = credits.take({ signal: controller.signal }, 2);
  const modest = credits.take();
  controller.abort('enough');
  expect(credits.count).toBe(0);
  await expect(greedy).rejects.toBe('enough');
  await modest;
});

test('a timeout is never early, and takes nothing', async () => {
  const start = performance.now();
  await expect(credits.take({ timeout: 10.5 })).rejects.toMatchObject(TIMEOUT);
  expect(() => credits.takeSync({ timeout: 10.5 })).toFailWith('TIMEOUT', '10.5 ms', 'a credit');
  expect(performance.now() - start).toBeGreaterThanOrEqual(21);
  credits.give();
  await sleep(5);
  expect(credits.count).toBe(1);
});

test('a timeout of 30 days does not fire at once', async () => {
  const waiting = credits.take({ timeout: 30 * 86_400_000 });
  await sleep(10);
  credits.give();
  await expect(waiting).resolves.toBeDefined();
});

test('an abort between the wake-up and the attempt takes nothing', async () => {
  const controller = new AbortController();
  const { signal } = controller;
  signal.addEventListener('abort', () => credits.give(2));
  const waits = range(2, () => credits.take({ signal }));
  controller.abort('stop');
  for (const wait of waits) await expect(wait).rejects.toBe('stop');
  await expect(credits.take({ signal })).rejects.toBe('stop');
  expect(() => credits.takeSync({ signal })).toThrow('stop');
  expect(credits.count).toBe(2);
});

test.each(['abort', 'close'])('what an attempt took arrives, though it ran %s()', async (how) => {
  const controller = new AbortController();
  const attempt = () => {
    if (credits.taking()() === PENDING) return PENDING;
    ({ abort: controller, close: credits })[how][how]();
    return 'taken';
  };
  const waiting = credits.signal.wait(attempt, { signal: controller.signal });
  credits.give();
  await expect(waiting).resolves.toBe('taken');
});

test('an attempt that throws fails its own wait alone', async () => {
  const failing = credits.signal.wait(() => (credits.count > 0 ? JSON.parse('{') : PENDING));
  const next = credits.take();
  credits.give();
  await expect(failing).rejects.toMatchObject({ name: 'SyntaxError' });
  await next;
});

test('waits share one listener on an AbortSignal, and leave none', async () => {
  const { signal } = new AbortController();
  const waits = range(20, () => credits.take({ signal }));
  expect(getEventListeners(signal, 'abort')).toHaveLength(1);
  credits.give(20);
  await Promise.all(waits);
  expect(getEventListeners(signal, 'abort')).toHaveLength(0);
});

test("close() rejects that object's waits, and not those of another", async () => {
  const other = track(new Credits(credits.storage.terms.name));
  const doomed = range(1000, () => credits.take().catch((error) => error.code));
  const spared = other.take();
  await sleep(5);
  credits.close();
  expect(new Set(await Promise.all(doomed))).toEqual(new Set([CLOSED.code]));
  await expect(credits.take()).rejects.toMatchObject(CLOSED);
  other.give();
  await spared;
});

test('a change whose notifier died is found on the tick', async () => {
  const waiting = credits.take();
  await sleep(5);
  credits.giveSilently();
  await expect(waiting).resolves.toEqual({ overdue: true });
  expect(credits.signal.waitSync((overdue) => (overdue ? 'tick' : PENDING))).toBe('tick');
});

test.each([
  [5, 'TypeError', 'options'],
  [{ timeout: -1 }, 'RangeError', 'timeout'],
  [{ timeout: NaN }, 'RangeError', 'timeout'],
  [{ timeout: '5' }, 'TypeError', 'timeout'],
  [{ signal: null }, 'TypeError', 'AbortSignal'],
  [{ signal: new AbortController() }, 'TypeError', 'AbortSignal'],
  [{ timeOut: 5 }, 'TypeError', 'timeOut'],
])('the options %p are refused, and nothing is taken', async (options, name, mention) => {
  credits.give();
  await expect(credits.take(options)).rejects.toMatchObject({ name });
  expect(() => credits.takeSync(options)).toFailWith(name, mention);
  expect(credits.count).toBe(1);
});
