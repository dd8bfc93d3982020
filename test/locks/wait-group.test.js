const { WaitGroup } = require('shmkit');
const { start, startTogether } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');

test('a group with no jobs is not waited for', async () => {
  const group = track(new WaitGroup());
  expect(group.waitSync()).toBeUndefined();
  await expect(group.wait({ timeout: 0 })).resolves.toBeUndefined();
});

test('a wait lasts until the last job is done', async () => {
  const group = track(new WaitGroup());
  group.add(2);
  const waiting = group.wait();
  group.done();
  await expect(group.wait({ timeout: 5 })).rejects.toMatchObject({ code: 'ERR_SHMKIT_TIMEOUT' });
  group.done();
  await expect(waiting).resolves.toBeUndefined();
});

test('a waiter learns of a zero that is gone before it wakes, and a later one does not', async () => {
  const group = track(new WaitGroup());
  group.add();
  const early = group.wait();
  group.done();
  group.add();
  const late = group.wait({ timeout: 5 });
  await expect(early).resolves.toBeUndefined();
  await expect(late).rejects.toMatchObject({ code: 'ERR_SHMKIT_TIMEOUT' });
});

test('a wait that begins at zero ends, though an earlier one has yet to wake', async () => {
  const group = track(new WaitGroup());
  group.add();
  const early = group.wait();
  group.done();
  const atZero = group.wait({ timeout: 5 });
  group.add();
  await expect(Promise.all([early, atZero])).resolves.toEqual([undefined, undefined]);
});

test('a count out of range is refused, and changes nothing', () => {
  const group = track(new WaitGroup());
  expect(() => group.done()).toFailWith('RangeError', 'add()');
  for (const n of [-1, 0.5, NaN, 2 ** 32]) expect(() => group.add(n)).toFailWith('RangeError', 'n');
  expect(() => group.add('1')).toFailWith('TypeError', "'1'");
  group.waitSync({ timeout: 0 });
  group.add(2 ** 32 - 1);
  expect(() => group.add()).toFailWith('RangeError', 'from 0 to 0');
  expect(() => group.waitSync({ timeout: 0 })).toFailWith('TIMEOUT');
});

test('waits on a closed group fail with CLOSED', async () => {
  const group = new WaitGroup();
  group.close();
  expect(() => group.waitSync()).toFailWith('CLOSED');
  await expect(group.wait()).rejects.toMatchObject({ code: 'ERR_SHMKIT_CLOSED' });
});

test.each(AGENT_KINDS)('every job of racing workers is counted (%s)', async (where) => {
  const group = track(new WaitGroup({ name: uniqueName() }));
  group.add(2);
  const waiter = start(where, ({ shmkit }, h) => shmkit.WaitGroup.from(h).waitSync(), group.handle);
  const work = async ({ shmkit, barrier }, _, handle) => {
    const shared = shmkit.WaitGroup.from(handle);
    await barrier();
    for (let i = 0; i < 20_000; i++) {
      shared.add();
      shared.done();
    }
    shared.done();
  };
  const workers = await startTogether(where, 2, work, group.handle);
  await Promise.all([group.wait(), ...[waiter, ...workers].map((agent) => agent.result())]);
  expect(() => group.done()).toFailWith('RangeError');
});
