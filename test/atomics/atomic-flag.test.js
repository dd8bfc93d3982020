const { AtomicFlag, Counter } = require('shmkit');
const { runTogether } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');

test('starts false, and changes only from the expected value', () => {
  const flag = track(new AtomicFlag());
  expect([flag.compareAndSet(true, true), flag.value]).toEqual([false, false]);
  expect([flag.compareAndSet(false, true), flag.value]).toEqual([true, true]);
  flag.set(false);
  expect(flag.value).toBe(false);
});

test.each([1, 0, 'true', null, undefined])('refuses %p', (junk) => {
  const flag = track(new AtomicFlag());
  expect(() => flag.set(junk)).toFailWith('TypeError', 'boolean');
  expect(() => flag.compareAndSet(junk, true)).toFailWith('TypeError', 'expected');
  expect(() => flag.compareAndSet(false, junk)).toFailWith('TypeError', 'boolean');
  expect(flag.value).toBe(false);
});

test.each(AGENT_KINDS)('each change has one winner, with a %s for each worker', async (where) => {
  const flag = track(new AtomicFlag({ name: uniqueName() }));
  const raised = track(new Counter({ name: uniqueName() }));
  await runTogether(
    where,
    2,
    async ({ shmkit, barrier }, index, flagName, counterName) => {
      const [flag, raised] = [shmkit.AtomicFlag.open(flagName), shmkit.Counter.open(counterName)];
      await barrier();
      for (let i = 0; i < 200_000; i++) {
        if (flag.compareAndSet(false, true)) raised.add(1);
        if (flag.compareAndSet(true, false)) raised.add(-1);
      }
    },
    flag.name,
    raised.name,
  );
  expect([flag.value, raised.value]).toEqual([false, 0]);
});
