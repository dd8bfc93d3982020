const { Columns } = require('shmkit');
const { run, runTogether } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, isNative, uniqueName } = require('../support/environment');
const { SCHEMA } = require('../support/pushed-rows');

describe.each(AGENT_KINDS)('with a %s for each pusher', (where) => {
  test('a table fills exactly, and no row is lost, doubled or seen early', async () => {
    const capacity = 120_000;
    const table = track(new Columns({ schema: SCHEMA, capacity, name: uniqueName() }));
    const pushUntilFull = async ({ shmkit, barrier }, index, name) => {
      const { rowOf, wholeRow } = require('./support/pushed-rows');
      const table = shmkit.Columns.open(name, { lockTimeout: Infinity });
      await barrier();
      const places = [];
      try {
        for (;;) {
          places.push(table.push(rowOf(index + 1, places.length + 1)));
          wholeRow(table, table.length - 1);
        }
      } catch (error) {
        if (error.code !== 'ERR_SHMKIT_FULL') throw error;
      }
      const isOurs = (place, i) => {
        const { pusher, step } = wholeRow(table, place);
        return pusher === index + 1 && step === i + 1;
      };
      return { count: places.length, found: places.filter(isOurs).length };
    };
    const results = await runTogether(where, 3, pushUntilFull, table.name);
    expect(results.map(({ found }) => found)).toEqual(results.map(({ count }) => count));
    expect(results.reduce((sum, { count }) => sum + count, 0)).toBe(capacity);
    expect(table.length).toBe(capacity);
  });

  test('a push and a write to a neighbouring bit never undo each other', async () => {
    const schema = { on: 'bool' };
    const table = track(new Columns({ schema, capacity: 100_000, name: uniqueName() }));
    const pushAndFlip = async ({ shmkit, barrier }, _, name) => {
      const table = shmkit.Columns.open(name, { lockTimeout: Infinity });
      await barrier();
      for (let i = 0; i < 50_000; i++) table.set(table.push({ on: i % 2 === 0 }), { on: true });
    };
    await runTogether(where, 2, pushAndFlip, table.name);
    expect(table.column('on').count()).toBe(100_000);
  });

  test('a killed pusher blocks nobody, and leaves its row whole or absent', async () => {
    // Node lets a native call finish before it stops a thread, so such a thread never holds a lock.
    const diesInLock = where === 'process' || !isNative;
    const killAll = (_, ...args) => require('./support/killed-pushers').killPushers(...args);
    const recoveries = await run('process', killAll, where, diesInLock);
    expect(recoveries > 0).toBe(diesInLock);
  });
});
