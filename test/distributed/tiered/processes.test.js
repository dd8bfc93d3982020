// Hosts as groups of real processes, or of threads on the fallback.
const { setTimeout: sleep } = require('node:timers/promises');
const { run } = require('../../support/agent');
const { isNative, testIf } = require('../../support/environment');
const { CLIENTS, describeWithRedis } = require('../../support/redis');
const { until } = require('../../support/until');
const { localHost, realHost } = require('./hosts');

const BOUND = 300;

describeWithRedis('TieredCache across real hosts', (redis, server) => {
  test('racing members run one loader, read their own writes, and end up agreeing', async () => {
    const hosts = [await realHost(server()), await realHost(server(), { client: 'redis' })];
    const members = await Promise.all([0, 0, 1, 1].map((at) => hosts[at].join()));
    const everyone = (fn) => Promise.all(members.map((member, me) => member.call(fn, me)));
    expect(hosts.map(({ proxy }) => proxy.connections({ only: 'subscribed' }))).toEqual([1, 1]);

    const loaded = await everyone(({ tiered, redis: client, sleep: nap }, me) => {
      const loader = async () => (await client.incr('loads'), nap(20, me));
      return Promise.all(Array.from({ length: 30 }, (_, i) => tiered.fetch(i % 10, loader)));
    });
    expect(await redis().get('loads')).toBe('10');
    for (const values of loaded) expect(values).toEqual(loaded[0]);

    // Each round has keys of its own, so that a wrong copy is not mended by the next round.
    const lostWrites = await everyone(async ({ tiered }, me) => {
      let lost = 0;
      for (let round = 0; round < 100; round++) {
        const key = `shared ${round}`;
        const change = (round + me) % 5 === 0 ? tiered.delete(key) : tiered.set(key, me);
        await Promise.all([tiered.get(key), change, tiered.set(`own ${me}`, round)]);
        if ((await tiered.get(`own ${me}`)) !== round) lost++;
        await Promise.all([0, 1, 2, 3].map((other) => tiered.get(`own ${other}`)));
        await tiered.get(key);
      }
      return lost;
    });
    expect(lostWrites).toEqual([0, 0, 0, 0]);

    const { tiered: fresh } = await localHost(server());
    const keys = Array.from({ length: 100 }, (_, round) => `shared ${round}`);
    keys.push(...members.map((_, me) => `own ${me}`));
    const truth = await Promise.all(keys.map((key) => fresh.get(key)));
    // Once a host has heard of this write, it has heard of all.
    await everyone(({ local }) => void local.set('fence', 0));
    await fresh.delete('fence');
    for (const member of members) {
      const seen = await member.call(async ({ tiered, local, sleep: nap }, all) => {
        while (local.has('fence')) await nap(1);
        return Promise.all(all.map((key) => tiered.get(key)));
      }, keys);
      expect(seen).toEqual(truth);
    }
    await Promise.all(members.map((member) => member.leave()));
  });

  /** A host with a copy of `k`, its subscriber, and a neighbour that is the only other member. */
  async function scene() {
    const host = await realHost(server(), { maxStaleness: BOUND });
    const members = await Promise.all([host.join(), host.join()]);
    const { tiered: writer } = await localHost(server());
    await writer.set('k', 'old');
    await members[0].copy('k');
    if (!(await members[0].stats()).subscriber) members.reverse();
    return { writer, subscriber: members[0], neighbour: members[1] };
  }

  async function expectTakeover({ writer, neighbour }) {
    await writer.set('k', 'new');
    await sleep(BOUND + 2);
    expect(await neighbour.get('k')).toBe('new');
    expect(await neighbour.copy('k')).toBe('new');
    expect(await neighbour.stats()).toMatchObject({ subscriber: true });
    await writer.set('k', 'newer');
    await until(async () => (await neighbour.get('k')) === 'newer');
  }

  test('a killed subscriber leaves copies for maxStaleness at most, and is replaced', async () => {
    const host = await scene();
    await host.subscriber.agent.kill();
    await expectTakeover(host);
  });

  testIf(isNative)('so is a stopped one, which stands down when it wakes', async () => {
    const host = await scene();
    host.subscriber.agent.signal('SIGSTOP');
    await expectTakeover(host);
    host.subscriber.agent.signal('SIGCONT');
    expect(await host.subscriber.get('k')).toBe('newer');
    const subscribers = async () => (await redis().pubsub('NUMSUB', 'app:invalidations'))[1];
    await until(async () => (await subscribers()) === 2);
  });

  test("a killed loader's lease runs out, and a killed writer leaves no stale copy", async () => {
    const host = await realHost(server(), { lease: 300 });
    const survivor = await host.join();
    const victim = await host.join();
    await survivor.set('k', 'old');
    await victim.call(
      ({ tiered }) =>
        new Promise((loading) => tiered.fetch('slow', () => new Promise(() => loading()))),
    );
    host.proxy.stall({ only: 'commands', repliesOnly: true });
    victim.begin(({ tiered }) => tiered.set('k', 'new'));
    await until(() => host.proxy.held() !== '');
    await victim.agent.kill();
    host.proxy.resume();
    await until(async () => (await survivor.get('k')) === 'new');
    expect(await survivor.call(({ tiered }) => tiered.fetch('slow', () => 'second'))).toBe(
      'second',
    );
    await survivor.leave();
  });

  test.each(Object.keys(CLIENTS))(
    'with %s, only a pending call keeps a process alive',
    async (name) => {
      const main = async ({ shmkit }, port, clientName) => {
        const { TieredCache } = require('shmkit/redis');
        const { client, close } =
          await require('./support/redis-clients').CLIENTS[clientName](port);
        const make = (prefix) => {
          const local = new shmkit.SharedCache({ maxBytes: '1MB' });
          return new TieredCache({ local, redis: client, prefix, timeout: 600_000 });
        };
        const [neverClosed, closed] = [make('a'), make('b')];
        const isUp = (tiered) => tiered.stats().trusted;
        while (![neverClosed, closed].every(isUp)) await neverClosed.set('k', 1);
        await closed.close();
        close();
        // Its client is gone, so this one is still waiting to subscribe.
        await make('c').close();
        make('never subscribed');
        return 'done';
      };
      expect(await run('process', main, server().port, name)).toBe('done');
    },
  );
});
