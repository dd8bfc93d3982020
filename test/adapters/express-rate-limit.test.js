const { setTimeout: sleep } = require('node:timers/promises');
const { SharedStore } = require('shmkit/express-rate-limit');
const { defer } = require('../support/cleanup');
const { runNode } = require('../support/command');
const { isNative, testIf, uniqueName } = require('../support/environment');
const { range } = require('../support/fill');
const { Random } = require('../support/random');

const MONTH = 30 * 86_400_000;

function storeOf(windowMs, options) {
  const store = new SharedStore({ name: uniqueName(), maxBytes: '64KB', ...options });
  defer(() => store.shutdown());
  if (windowMs !== undefined) store.init({ windowMs });
  return store;
}

testIf(isNative)('the workers of a clustered Express app share one limit', async () => {
  const { code, stdout, stderr } = await runNode([require.resolve('./clustered-app')]);
  // express-rate-limit prints what its own checks find wrong with a store.
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  const replies = JSON.parse(stdout);
  const [served, refused] = [200, 429].map((status) => replies.filter((r) => r.status === status));
  expect(new Set(replies.map((reply) => reply.worker)).size).toBe(2);
  expect(served.map((reply) => reply.remaining).sort((a, b) => a - b)).toEqual(range(25));
  expect(refused.filter((r) => r.retryAfter > 3500 && r.retryAfter <= 3601)).toHaveLength(35);
});

/** What a request with that key gets: its status and its count, or an error. */
function request(limiter, key) {
  return new Promise((resolve) => {
    const incoming = { key };
    const end = (status) => resolve([status, incoming.rateLimit?.used]);
    limiter(incoming, { refuse: () => end(429) }, (error) => end(error ?? 200));
  });
}

describe.each(['express-rate-limit', 'express-rate-limit-7'])('%s', (host) => {
  const { rateLimit, MemoryStore } = require(host);
  const KEYS = [undefined, 'undefined', null, '', true, 'true', 0, -0, '0', NaN, 1.5, 1n, '\ud800'];
  KEYS.push('x'.repeat(5000), ['a', 'b'], ['a', 'b'], {}, Symbol('a'), Symbol.for('a'), () => {});

  function limiterOn(store, windowMs) {
    const keyGenerator = ({ key }) => key;
    const handler = (_, response) => response.refuse();
    const quiet = { legacyHeaders: false, validate: false };
    return rateLimit({ store, windowMs, limit: 2, keyGenerator, handler, ...quiet });
  }

  test.each([600_000, 600_000.5, '600000', 0])(
    'random untidy keys are limited as by its own store, with the window %j',
    async (windowMs) => {
      const stores = [storeOf(), new MemoryStore()];
      defer(() => stores[1].shutdown());
      const limiters = stores.map((store) => limiterOn(store, windowMs));
      const random = new Random(1);
      for (let step = 0; step < 400; step++) {
        const key = random.pick(KEYS);
        const [ours, theirs] = await Promise.all(limiters.map((each) => request(each, key)));
        expect([step, key, ours]).toEqual([step, key, theirs]);
        const method = ['decrement', 'decrement', 'resetKey'][random.below(12)];
        if (method) await Promise.all(stores.map((store) => store[method](key)));
      }
    },
  );

  test('an endless window limits', async () => {
    const limiter = limiterOn(storeOf(), Infinity);
    const replies = await Promise.all(range(3, () => request(limiter, undefined)));
    expect(replies.map(([status]) => status)).toEqual([200, 200, 429]);
  });
});

test('counts, takes back and forgets hits', () => {
  const store = storeOf(MONTH);
  store.decrement('a');
  expect(store.get('a')).toBeUndefined();
  expect(range(2, () => store.increment('a').totalHits)).toEqual([1, 2]);
  expect(Math.abs(store.get('a').resetTime - Date.now() - MONTH)).toBeLessThan(60_000);
  range(3, () => store.decrement('a'));
  expect(store.get('a').totalHits).toBe(0);
  store.increment('b');
  store.resetKey('a');
  expect([store.get('a'), store.get('b').totalHits]).toEqual([undefined, 1]);
  store.resetAll();
  expect(store.get('b')).toBeUndefined();
});

test('a window ends on time, though hits keep coming', async () => {
  const store = storeOf(30);
  const counts = [];
  for (let i = 0; i < 10; i++) counts.push(await sleep(5, store.increment('a').totalHits));
  expect(counts.lastIndexOf(1)).toBeGreaterThan(0);
});

test('a flood of long keys fills the store, and resets nobody', () => {
  const store = storeOf(MONTH);
  store.increment('limited');
  let count = 0;
  expect(() => {
    for (; count < 2000; count++) store.increment(`${count}`.padEnd(1000));
  }).toFailWith('FULL', 'maxBytes');
  expect(count).toBeGreaterThan(450);
  expect(store.increment('limited').totalHits).toBe(2);
});

test('refuses misuse', () => {
  expect(() => new SharedStore()).toFailWith('TypeError', 'name');
  expect(() => storeOf(1, { ttl: 1 })).toFailWith('TypeError', 'ttl');
  expect(() => storeOf(NaN)).toFailWith('RangeError', 'windowMs');
  expect(() => storeOf().increment('a')).toFailWith('TypeError', 'rateLimit');
});
