// The timeout of node:vm ends JavaScript at any point, runs no `finally`, and leaves the thread alive.
const { runInNewContext } = require('node:vm');
const shmkit = require('shmkit');
const { PENDING } = require('../../dist/sync/signal');
const { start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');
const { Credits } = require('./credits');

const ROUNDS = 15;

/** Each is given its structure and a count, and takes a lock. They travel as text. */
const CALLS = [
  ['SharedValue', { maxBytes: '1MB', initial: '' }, (value) => value.set('x'.repeat(100_000))],
  ['SharedMap', { maxBytes: '1MB' }, (map) => map.set('k', 'x'.repeat(100_000))],
  [
    'SharedMap',
    { maxBytes: '64KB' },
    (map) => {
      const row = { id: Math.random(), at: new Date(), tags: ['—'] };
      map.set('k', row);
      for (let i = 0; i < 4; i++) if (map.get('k').id !== row.id) throw new Error('another row');
    },
  ],
  ['SortedMap', { maxBytes: '1MB' }, (map) => map.set('k', 'x'.repeat(50_000))],
  ['SharedQueue', { maxBytes: '1MB' }, (queue) => [queue.offer('x'.repeat(50_000)), queue.poll()]],
  [
    'SharedCache',
    { maxBytes: '1MB' },
    (cache, endless) => {
      if (endless) cache.delete('k');
      const load = () => {
        while (endless && performance.now() % 1 < 0.9);
        return 1;
      };
      return cache
        .fetch('k', load, endless ? {} : { timeout: 5000 })
        .catch((error) => endless || Promise.reject(error));
    },
  ],
];

describe.each(AGENT_KINDS)('in another %s', (where) => {
  test.each(CALLS)(
    'a call on a %s that is cut short strands nothing',
    async (kind, options, call) => {
      const name = uniqueName();
      const structure = track(new shmkit[kind]({ name, ...options }));
      const victim = async ({ shmkit, send, receive }, kind, name, source, rounds) => {
        const structure = shmkit[kind].open(name);
        const call = new Function(`return ${source}`)();
        await call(structure, false);
        const cutShort = () => {
          try {
            const step = () => call(structure, true);
            require('node:vm').runInNewContext('for (;;) step()', { step }, { timeout: 3 });
          } catch (error) {
            if (error.code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
          }
        };
        for (let round = 0; round < rounds; round++) {
          cutShort();
          await call(structure, false);
          cutShort();
          send('idle');
          await receive();
        }
      };
      const agent = start(where, victim, kind, name, String(call), ROUNDS);
      for (let round = 0; round < ROUNDS; round++) {
        expect(await agent.receive()).toBe('idle');
        await call(structure, false);
        agent.send('again');
      }
      await agent.result();
    },
  );
});

test('waits go on after one was cut short in the middle of its turn', async () => {
  const { signal } = track(new Credits(uniqueName()));
  let isEndless = true;
  const attempt = () => {
    while (isEndless && signal.hasWaiters);
    return isEndless ? PENDING : 'first';
  };
  const wait = () => signal.wait(attempt);
  expect(() => runInNewContext('wait()', { wait }, { timeout: 100 })).toThrow(/timed out/);
  isEndless = false;
  expect(await signal.wait(() => 'second', { timeout: 5000 })).toBe('second');
});
