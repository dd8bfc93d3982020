const { setTimeout: sleep } = require('node:timers/promises');
const { inspect } = require('node:util');
const { SharedMap } = require('shmkit');
const { start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { succeeds, testIf, uniqueName } = require('../support/environment');

const LENGTH = 400_000;

function timesOut(map) {
  try {
    map.set('probe', 1);
    return false;
  } catch (error) {
    if (error.code !== 'ERR_SHMKIT_TIMEOUT') throw error;
    return true;
  }
}

/** A map, and a writer that SIGSTOP has caught with the map's lock held. */
async function pausedHolder() {
  const options = { name: uniqueName(), maxBytes: '2MB', shards: 1, lockTimeout: 60 };
  const map = track(new SharedMap(options));
  const holder = start(
    'process',
    ({ shmkit, send }, name, length) => {
      const map = shmkit.SharedMap.open(name);
      const values = [1, 2].map((byte) => Buffer.alloc(length, byte));
      map.set('key', values[0]);
      send('writing');
      for (let i = 0; ; i++) map.set('key', values[i % 2]);
    },
    map.name,
    LENGTH,
  );
  await holder.receive();
  for (;;) {
    holder.signal('SIGSTOP');
    await sleep(10);
    // Twice, because on a busy machine the first may be a writer that has not stopped yet.
    if (timesOut(map) && timesOut(map)) return { map, holder };
    holder.signal('SIGCONT');
    await sleep(5);
  }
}

function expectWhole(value) {
  expect(value.equals(Buffer.alloc(LENGTH, value[0]))).toBe(true);
}

test('a paused holder keeps its lock; callers time out, and go on when it does', async () => {
  const { map, holder } = await pausedHolder();
  const before = performance.now();
  expect(() => map.set('refused', 1)).toFailWith('TIMEOUT', 'lockTimeout');
  expect(performance.now() - before).toBeGreaterThanOrEqual(50);
  holder.signal('SIGCONT');
  const patient = track(SharedMap.open(map.name, { lockTimeout: 20_000 }));
  expectWhole(patient.set('accepted', 1).get('key'));
  expect([patient.has('refused'), patient.stats().recoveries]).toEqual([false, 0]);
});

test('stats() and console.log do not wait for a paused holder', async () => {
  const { map } = await pausedHolder();
  expect(map.stats().size).toBeGreaterThan(0);
  expect(inspect(map)).toContain(`size: ${map.stats().size}`);
});

test('killing a paused holder frees its lock, with one recovery', async () => {
  const { map, holder } = await pausedHolder();
  await holder.kill();
  expectWhole(map.set('accepted', 1).get('key'));
  expect(map.stats().recoveries).toBe(1);
});

test("a newcomer in a dead holder's slot is not taken for it", async () => {
  const { map, holder } = await pausedHolder();
  await holder.kill();
  await start(
    'process',
    ({ shmkit, barrier }, name) => barrier(shmkit.SharedMap.open(name)),
    map.name,
  ).receive();
  expect(timesOut(map)).toBe(false);
  expect(map.stats().recoveries).toBe(1);
});

const UNSHARE = ['unshare', '--map-root-user', '--pid', '--fork', '--kill-child'];

testIf(succeeds(...UNSHARE, 'true'))('a caller that cannot see its pid still waits', async () => {
  const { map } = await pausedHolder();
  const write = ({ shmkit }, name) =>
    void shmkit.SharedMap.open(name, { lockTimeout: 60 }).set(1, 1);
  const outsider = start({ wrapper: UNSHARE }, write, map.name);
  await expect(outsider.result()).rejects.toMatchObject({ code: 'ERR_SHMKIT_TIMEOUT' });
});
