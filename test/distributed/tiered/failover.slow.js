// `npm run test:failover`. Each test starts servers of its own, which is too slow for `npm test`.
const { setTimeout: sleep } = require('node:timers/promises');
const { Redis } = require('ioredis');
const { GCounter, SharedCache } = require('shmkit');
const { replicate, TieredCache } = require('shmkit/redis');
const { defer, track } = require('../../support/cleanup');
const { runNode } = require('../../support/command');
const { CLIENTS, describeIfRedis } = require('../../support/redis');
const { MOVES_ON_READONLY, startPair } = require('../../support/redis-failover');
const { HOST } = require('../../support/redis-server');
const { until } = require('../../support/until');
const { copied, heldLoad, PATIENT } = require('./hosts');

const BOUND = 200;
const NEVER = 600;
const NAMES = Object.keys(CLIENTS);

/** A worker of a new host, or of the host that has `local`. */
function worker(redis, local = track(new SharedCache({ maxBytes: '1MB' })), maxStaleness = BOUND) {
  return { local, tiered: track(new TieredCache({ ...PATIENT, maxStaleness, local, redis })) };
}

const connect = async (name, { port }, options) => track(await CLIENTS[name](port, options)).client;
const read = ({ tiered }) => tiered.get('k').catch((error) => error.message.split(' ')[0]);

describeIfRedis('TieredCache through a failover', () => {
  /** A writer on the server that is to be promoted, and a host of each client with a copy. */
  async function scene() {
    const pair = track(await startPair());
    await worker(await connect('ioredis', pair.primary)).tiered.set('k', 'old');
    const hosts = [];
    for (const name of NAMES) hosts.push(worker(await connect(name, pair.address)));
    await Promise.all(hosts.map((host) => copied(host, 'k')));
    await pair.synced();
    const write = async () => worker(await connect('ioredis', pair.primary)).tiered.set('k', 'new');
    return { pair, hosts, write };
  }

  test('a host that is left on the demoted primary serves nothing old', async () => {
    const { pair, hosts, write } = await scene();
    const mover = worker(await connect('ioredis', pair.address, MOVES_ON_READONLY));
    await copied(mover, 'k');
    await pair.failOver(NEVER);
    await write();
    await sleep(BOUND + 2);
    expect(await Promise.all(hosts.map(read))).toEqual(['READONLY', 'READONLY']);
    expect(await read(mover)).not.toBe('old');
    await until(() => hosts.every(({ tiered }) => /READONLY/.test(tiered.stats().error?.message)));
    await copied(mover, 'k');
    expect(await read(mover)).toBe('new');

    pair.address.drop();
    await Promise.all(hosts.map((host) => copied(host, 'k')));
  });

  test('a client that was given a replica on purpose reads from it', async () => {
    const { pair } = await scene();
    for (const name of NAMES) {
      const { tiered, local } = worker(await connect(name, pair.replica));
      expect([await tiered.get('k'), local.has('k')]).toEqual(['old', false]);
    }
  });

  test('a copy of a write that the promoted replica never got is dropped', async () => {
    const { pair, hosts } = await scene();
    await pair.replica.cli('replicaof', 'no', 'one');
    await hosts[0].tiered.set('k', 'lost');
    for (const host of hosts) await until(async () => (await read(host)) === 'lost');
    // The old primary goes on as one, and the subscriptions stay there.
    pair.address.moveTo(pair.replica.port);
    pair.address.drop({ only: 'commands' });
    await sleep(BOUND + 2);
    for (const { tiered } of hosts) expect(await tiered.get('k')).toBe('old');
  });

  test('a worker whose client is on another server leaves its host no copy', async () => {
    const { pair, write } = await scene();
    await pair.replica.cli('replicaof', 'no', 'one');
    const old = pair.primary;
    pair.primary = pair.replica;
    await write();
    const host = worker(await connect('ioredis', pair.primary), undefined, PATIENT.maxStaleness);
    await until(() => host.tiered.stats().trusted);
    for (const name of NAMES) {
      const stray = worker(await connect(name, old), host.local, PATIENT.maxStaleness);
      await stray.tiered.get('k');
      await stray.tiered.set('other', 1);
      expect([host.local.has('k'), host.local.has('other')]).toEqual([false, false]);
    }
  });

  test('a server that was demoted and promoted between two pings is not believed', async () => {
    const pair = track(await startPair());
    const host = worker(await connect('ioredis', pair.primary), undefined, 1500);
    await host.tiered.set('k', 'old');
    await copied(host, 'k');
    const admin = await connect('ioredis', pair.primary);
    // The DEL stands for what a resync brings unannounced.
    const demote = ['replicaof', HOST, pair.replica.port];
    await admin.pipeline([demote, ['replicaof', 'no', 'one'], ['del', 'app:{s:k}:value']]).exec();
    await until(async () => (await read(host)) === undefined);
  });

  test('a lease that was taken before it is freed on the new primary', async () => {
    const pair = track(await startPair());
    const { tiered } = worker(await connect('ioredis', pair.address, MOVES_ON_READONLY));
    const load = await heldLoad(tiered, 'k');
    await pair.synced();
    await pair.failOver(NEVER);
    load.resolve('loaded');
    expect(await load.result).toBe('loaded');
    await until(async () => (await pair.primary.cli('keys', '*:lease')) === '');
  });

  describe('that Sentinel is asked for', () => {
    let pair, sentinel, options;
    beforeAll(async () => {
      pair = await startPair();
      sentinel = await pair.startSentinel();
      options = { sentinels: [{ host: HOST, port: sentinel.port }], name: 'main' };
    });
    afterAll(() => pair?.close());

    function client(more) {
      const redis = new Redis({ ...options, ...more }).on('error', () => {});
      defer(() => redis.disconnect());
      return redis;
    }

    test('the process exits once its client is disconnected, with all three open', async () => {
      const program = `(async () => {
        const { GCounter, SharedCache } = require('shmkit');
        const { RedisRateLimiter, replicate, TieredCache } = require('shmkit/redis');
        const redis = new (require('ioredis').Redis)(${JSON.stringify({ ...options, failoverDetector: true })});
        const tiered = new TieredCache({ local: new SharedCache({ maxBytes: '1MB' }), redis, prefix: 'p' });
        await replicate(new GCounter({ replica: 'a' }), { redis, key: 'n', timeout: 30000 }).ready;
        await new RedisRateLimiter({ redis, prefix: 'p', limit: 1, window: 1 }).consume('k');
        do await new Promise((resolve) => setTimeout(resolve, 50));
        while (!tiered.stats().trusted);
        redis.disconnect();
      })()`;
      const ended = await runNode(['-e', program], { cwd: __dirname, timeout: 20_000 });
      expect(ended).toEqual({ code: 0, stdout: '', stderr: '' });
    });

    test('no worker goes on with the old primary, which still takes writes', async () => {
      const hosts = [worker(client()), worker(client({ failoverDetector: true }))];
      await hosts[0].tiered.set('k', 'old');
      await Promise.all(hosts.map((host) => copied(host, 'k')));
      const idle = worker(client(), hosts[0].local);
      await idle.tiered.get('absent');
      const counter = new GCounter({ replica: 'a' });
      await track(replicate(counter, { redis: client(), key: 'count', timeout: 30_000 })).ready;
      await pair.synced();

      expect(await sentinel.cli('sentinel', 'failover', 'main')).toBe('OK');
      const named = () => sentinel.cli('sentinel', 'get-master-addr-by-name', 'main');
      await until(async () => (await named()).endsWith(`\n${pair.replica.port}`));
      await worker(client()).tiered.set('k', 'new');
      await sleep(BOUND + 2);
      // A call that was under way when its client moved is in doubt.
      const settled = (host) => host.tiered.get('k').catch(() => host.tiered.get('k'));
      expect(await Promise.all([idle, ...hosts].map(settled))).toEqual(['new', 'new', 'new']);
      await Promise.all(hosts.map((host) => copied(host, 'k')));
      counter.increment();
      await until(async () => (await pair.replica.cli('exists', 'count')) === '1');
      expect(await pair.primary.cli('role')).toMatch(/^master/);
    });
  });
});
