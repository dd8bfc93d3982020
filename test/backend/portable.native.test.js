// A portable build and a futex build on one segment. `npm run test:portable` has both: the package
// under test is the first, and SHMKIT_TEST_FUTEX_PACKAGE names the second.
const { Mutex, SharedMap, SharedQueue } = require('shmkit');
const { start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { testIf, uniqueName } = require('../support/environment');

const futexPackage = process.env.SHMKIT_TEST_FUTEX_PACKAGE;
const testMixed = testIf(futexPackage !== undefined);

testMixed.each(['take', 'takeSync'])('each build wakes the other from %s', async (method) => {
  const names = [uniqueName(), uniqueName()];
  const [there, back] = names.map((name) => track(new SharedQueue({ name, maxBytes: '64KB' })));
  const echo = async ({ send }, root, names, method) => {
    const [there, back] = names.map((name) => require(root).SharedQueue.open(name));
    send(Object.keys(require.cache).filter((file) => file.endsWith('.node')));
    for (let i = 0; i < 10; i++) back.offer(await there[method]());
  };
  const agent = start('process', echo, futexPackage, names, method);
  expect(await agent.receive()).toEqual([`${futexPackage}/build/Release/shmkit.node`]);
  for (let i = 0; i < 10; i++) {
    // Long enough for the other side to go to sleep.
    await new Promise((resolve) => setTimeout(resolve, 5));
    there.offer(i);
    expect(await back[method]({ timeout: 20_000 })).toBe(i);
  }
  await agent.result();
});

testMixed('the builds exclude each other, and agree on the time', async () => {
  const name = uniqueName();
  const map = track(new SharedMap({ name, maxBytes: '256KB', shards: 1 }));
  map.set('lasting', true, { ttl: 600_000 });
  const count = async ({ barrier }, root, name) => {
    const map = require(root).SharedMap.open(name);
    await barrier();
    for (let i = 0; i < 200_000; i++) map.increment('count');
    return map.ttl('lasting');
  };
  const agents = [futexPackage, 'shmkit'].map((root) => start('process', count, root, name));
  await Promise.all(agents.map((agent) => agent.receive()));
  for (const agent of agents) agent.send('go');
  for (const left of await Promise.all(agents.map((agent) => agent.result()))) {
    expect(left).toBeGreaterThanOrEqual(map.ttl('lasting'));
    expect(left).toBeLessThanOrEqual(600_000);
  }
  expect(map.get('count')).toBe(400_000);
});

testMixed.each([
  ['futex', 'portable'],
  ['portable', 'futex'],
])('the lock of a %s build passes to a %s one at its death, not before', async (...builds) => {
  const roots = builds.map((build) => (build === 'futex' ? futexPackage : 'shmkit'));
  const name = uniqueName();
  track(new Mutex({ name }));
  const hold = ({ barrier }, root, name) => barrier(require(root).Mutex.open(name).tryAcquire());
  const inherit = async ({ send }, root, name) => {
    const mutex = require(root).Mutex.open(name);
    send(mutex.tryAcquire() === undefined);
    return (await mutex.acquire()).recovered;
  };
  const holder = start('process', hold, roots[0], name);
  await holder.receive();
  const heir = start('process', inherit, roots[1], name);
  expect(await heir.receive()).toBe(true);
  await holder.kill();
  expect(await heir.result()).toBe(true);
});
