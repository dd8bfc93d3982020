// Waits between real threads and processes.
const fs = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { run, start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { runNode } = require('../support/command');
const { AGENT_KINDS, testIf, uniqueName } = require('../support/environment');
const { range } = require('../support/fill');
const { Credits } = require('./credits');

function create() {
  const name = uniqueName();
  return Object.assign(track(new Credits(name)), { name });
}

describe.each(AGENT_KINDS)('with another %s', (where) => {
  // A lost wake-up would be made good by the tick, so this counts the waits that needed one.
  test.each(['take', 'takeSync'])('%s is woken, while the sequence wraps', async (method) => {
    const ROUNDS = 100;
    const [requests, replies] = range(2, create);
    Atomics.store(requests.words, 1, 2 ** 31 - 20);
    Atomics.store(replies.words, 1, -20);
    const answer = async ({ send }, names, method, rounds) => {
      const { Credits } = require('./sync/credits');
      const [requests, replies] = names.map((name) => new Credits(name));
      send('ready');
      for (let round = 0; round < rounds; round++) {
        await requests[method]();
        await require('node:timers/promises').setTimeout(1);
        replies.give();
      }
    };
    const agent = start(where, answer, [requests.name, replies.name], method, ROUNDS);
    await agent.receive();
    let ticks = 0;
    for (let round = 0; round < ROUNDS; round++) {
      requests.give();
      if ((await replies[method]()).overdue) ticks++;
    }
    await agent.result();
    expect(ticks).toBeLessThan(ROUNDS / 2);
    expect(Atomics.load(replies.words, 1)).toBeGreaterThan(0);
  });

  test('timeouts and aborts that race with wake-ups lose no credit', async () => {
    const TOTAL = 400;
    const credits = create();
    const give = (_, name, total) => {
      const shared = new (require('./sync/credits').Credits)(name);
      const nap = new Int32Array(new SharedArrayBuffer(4));
      for (let i = 0; i < total; i++) {
        shared.give();
        Atomics.wait(nap, 0, 0, (i % 5) * 0.2);
      }
    };
    let giving = true;
    const giver = run(where, give, credits.name, TOTAL).finally(() => (giving = false));
    const outcomes = { taken: 0, ShmkitError: 0, TimeoutError: 0 };
    const takeAll = async (i) => {
      while (giving) {
        await credits.take(i % 2 ? { timeout: 1 } : { signal: AbortSignal.timeout(1) }).then(
          () => outcomes.taken++,
          (error) => outcomes[error.name]++,
        );
      }
    };
    await Promise.all([giver, ...range(4, takeAll)]);
    expect(outcomes.taken + credits.count).toBe(TOTAL);
    expect(Math.min(...Object.values(outcomes))).toBeGreaterThan(0);
  });

  test.each(['take', 'takeSync'])(
    'a waiter killed in %s takes no wake-up along',
    async (method) => {
      const credits = create();
      const hang = ({ send }, name, method) => {
        const { PENDING, Credits } = require('./sync/credits');
        const { signal, storage } = new Credits(name);
        send(storage.segment.participantId);
        return signal[method === 'take' ? 'wait' : 'waitSync'](() => PENDING);
      };
      const victim = start(where, hang, credits.name, method);
      const token = await victim.receive();
      await sleep(10);
      const { segment } = credits.storage;
      expect([segment.isAlive(token), segment.isAlive(segment.participantId)]).toEqual([
        true,
        true,
      ]);
      const waiting = credits.take();
      const killed = victim.kill();
      credits.give();
      await Promise.all([killed, waiting]);
      expect([segment.isAlive(token), credits.count]).toEqual([false, 0]);
    },
  );
});

const runScript = (fn, options) =>
  runNode(
    ['--no-warnings', '-e', `(${fn})(require(${JSON.stringify(require.resolve('./credits'))}))`],
    options,
  );

test('a pending wait keeps the process alive, and a finished one does not', async () => {
  const script = async ({ Credits }) => {
    const credits = new Credits();
    setTimeout(() => credits.give(), 120).unref();
    await credits.take({ timeout: 1e9 });
    console.log('taken');
  };
  expect(await runScript(script)).toEqual({ code: 0, stdout: 'taken\n', stderr: '' });
});

test('a process exits cleanly amid waits, and leaves no segment', async () => {
  const script = ({ Credits }) => {
    const all = ['exit-a', undefined].map((name) => new Credits(name));
    for (const credits of all) credits.take(undefined, 1e9);
    setInterval(() => all.forEach((credits) => credits.give()));
    setTimeout(() => process.exit(7), 30);
  };
  expect(await runScript(script)).toEqual({ code: 7, stdout: '', stderr: '' });
  expect(fs.readdirSync(process.env.SHMKIT_DIR)).not.toContain('exit-a.shmkit');
});

testIf(process.platform === 'linux').each([1, 1000])(
  'a thousand waits on %i structures take one thread, and leave fs and dns free',
  async (structures) => {
    const script = async ({ Credits }) => {
      const { readdir } = require('node:fs/promises');
      const threads = async () => (await readdir('/proc/self/task')).length;
      const before = await threads();
      const all = Array.from({ length: Number(process.env.STRUCTURES) }, () => new Credits());
      const waits = Array.from({ length: 1000 }, (_, i) => all[i % all.length].take());
      await require('node:timers/promises').setTimeout(20);
      // With a pool of one thread, these two would never finish if a wait were in it.
      await require('node:dns/promises').lookup('localhost');
      console.log((await threads()) - before);
      for (const credits of all) credits.give(1000 / all.length);
      await Promise.all(waits);
    };
    const env = { STRUCTURES: structures, UV_THREADPOOL_SIZE: 1 };
    const stdout = expect.stringMatching(/^[01]\n$/);
    expect(await runScript(script, { env })).toEqual({ code: 0, stdout, stderr: '' });
  },
);
