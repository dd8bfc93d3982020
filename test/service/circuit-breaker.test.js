const { setTimeout: sleep } = require('node:timers/promises');
const { AtomicArray, CircuitBreaker } = require('shmkit');
const { start, startTogether } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');

const OPEN = { code: 'ERR_SHMKIT_CIRCUIT_OPEN' };
const make = (options) =>
  track(new CircuitBreaker({ failureThreshold: 1, resetTimeout: 60_000, ...options }));

async function fail(breaker) {
  const error = new Error('down');
  await expect(breaker.run(() => Promise.reject(error))).rejects.toBe(error);
}

/** Starts a call that ends when the test says so. */
function begin(breaker) {
  const call = {};
  const outcome = breaker
    .run(() => new Promise((resolve, reject) => Object.assign(call, { resolve, reject })))
    .catch((error) => error);
  return {
    succeed: () => (call.resolve('well'), outcome),
    fail: () => (call.reject(new Error('down')), outcome),
  };
}

test('opens after failures in a row, and then calls nothing', async () => {
  const breaker = make({ failureThreshold: 3 });
  await fail(breaker);
  await fail(breaker);
  expect(breaker.stats()).toMatchObject({ state: 'closed', failures: 2 });
  expect(await breaker.run(() => 7)).toBe(7);
  await fail(breaker);
  await fail(breaker);
  expect(breaker.state).toBe('closed');
  await expect(breaker.run(() => JSON.parse('{'))).rejects.toThrow('JSON');
  expect(breaker.state).toBe('open');
  const fn = jest.fn();
  const message = expect.stringMatching(/Try again in \d+ ms/);
  await expect(breaker.run(fn)).rejects.toMatchObject({ ...OPEN, message });
  expect(fn).not.toHaveBeenCalled();
  breaker.reset();
  expect(await breaker.run(() => 8)).toBe(8);
});

test('after resetTimeout, a failed probe opens it again and a good one closes it', async () => {
  const quick = make({ name: uniqueName(), resetTimeout: 20 });
  const slow = make({ name: quick.name });
  await fail(quick);
  await sleep(30);
  expect(quick.state).toBe('half-open');
  const probe = begin(slow);
  await expect(quick.run(() => 1)).rejects.toMatchObject(OPEN);
  await probe.fail();
  expect(quick.state).toBe('open');

  const other = make({ resetTimeout: 0 });
  await fail(other);
  await begin(other).succeed();
  expect(other.stats()).toMatchObject({ state: 'closed', failures: 0, recoveries: 0 });
});

test('a call from before an outage decides nothing', async () => {
  const breaker = make({ resetTimeout: 0 });
  const [first, second] = [begin(breaker), begin(breaker)];
  await fail(breaker);
  const probe = begin(breaker);
  await first.succeed();
  expect(breaker.state).toBe('half-open');
  await probe.succeed();
  await second.fail();
  expect(breaker.state).toBe('closed');
});

test('closing the object that probes lets another probe, and the call still ends', async () => {
  const breaker = make({ resetTimeout: 0 });
  const prober = track(CircuitBreaker.from(breaker.handle));
  await fail(breaker);
  const probe = begin(prober);
  prober.close();
  await fail(breaker);
  expect(await probe.succeed()).toBe('well');
  expect(breaker.state).toBe('half-open');
  await expect(prober.run(() => 1)).rejects.toMatchObject({ code: 'ERR_SHMKIT_CLOSED' });
});

test('refuses bad arguments, which are not failures', async () => {
  expect(() => make({ failureThreshold: 0 })).toFailWith('RangeError', 'failureThreshold', '0');
  expect(() => make({ resetTimeout: '1s' })).toFailWith('TypeError', 'resetTimeout', '1s');
  expect(() => make({ resetTimeout: Infinity })).toFailWith('RangeError', 'resetTimeout');
  const breaker = make();
  await expect(breaker.run('fn')).rejects.toThrow('fn must be a function');
  expect(breaker.state).toBe('closed');
});

test('racing workers lose no failure, and never probe together', async () => {
  const counting = make({ name: uniqueName(), failureThreshold: 1e6 });
  const probed = make({ name: uniqueName(), resetTimeout: 0 });
  const inside = track(new AtomicArray({ name: uniqueName(), type: 'int32', length: 1 }));
  await fail(probed);
  async function race({ shmkit, barrier }, _, handles) {
    const [counting, probed] = handles.slice(0, 2).map((h) => shmkit.CircuitBreaker.from(h));
    const inside = shmkit.AtomicArray.from(handles[2]);
    const down = new Error('down');
    const seen = [];
    const probe = async () => {
      seen.push(inside.add(0, 1));
      await new Promise(setImmediate);
      inside.add(0, -1);
      throw down;
    };
    Error.stackTraceLimit = 0;
    await barrier();
    for (let i = 0; i < 2000; i++) await counting.run(() => Promise.reject(down)).catch(() => {});
    for (let i = 0; i < 500; i++) await Promise.allSettled([probed.run(probe), probed.run(probe)]);
    return seen;
  }
  const handles = [counting.handle, probed.handle, inside.handle];
  const agents = await startTogether(AGENT_KINDS.at(-1), 3, race, handles);
  const seen = await Promise.all(agents.map((agent) => agent.result()));
  expect(new Set(seen.flat())).toEqual(new Set([1]));
  expect(counting.stats().failures).toBe(6000);
});

test.each(AGENT_KINDS)('a %s that dies while probing does not wedge it', async (where) => {
  const breaker = make({ name: uniqueName(), resetTimeout: 0 });
  await fail(breaker);
  const prober = start(
    where,
    ({ shmkit, barrier }, handle) => shmkit.CircuitBreaker.from(handle).run(barrier),
    breaker.handle,
  );
  await prober.receive();
  await expect(breaker.run(() => 1)).rejects.toMatchObject(OPEN);
  await prober.kill();
  expect(await breaker.run(() => 1)).toBe(1);
  expect(breaker.stats()).toMatchObject({ state: 'closed', recoveries: 1 });
});
