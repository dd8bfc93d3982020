const shmkit = require('shmkit');
const { replicate } = require('shmkit/redis');
const { defer } = require('../support/cleanup');
const { runNode } = require('../support/command');
const { CLIENTS, describeWithRedis, startProxy } = require('../support/redis');
const { until } = require('../support/until');
const { TYPES, WRITES, text } = require('./crdt-kinds');

const { GCounter, GSet, ORSet } = shmkit;

/** An interval that no test outlasts, which leaves announcements as the only way to hear. */
const NEVER = 3_600_000;

const failure = (code) => ({ code: `ERR_SHMKIT_${code}` });

describeWithRedis('replicate', (redis, server) => {
  describe.each(Object.keys(CLIENTS))('with %s', (name) => {
    /** A client behind a proxy of its own. `join` replicates a CRDT through it. */
    async function startHost(clientOptions) {
      const proxy = await startProxy(server().port);
      const { client, close } = await CLIENTS[name](proxy.port, clientOptions);
      const [errors, handles] = [[], []];
      defer(async () => {
        proxy.resume();
        await Promise.allSettled(handles.map((handle) => handle.close()));
        close();
        await proxy.close();
      });
      function join(crdt, options) {
        const onError = (error) => errors.push(error);
        const defaults = { redis: client, key: 'k', interval: 20, timeout: 20_000, onError };
        handles.push(replicate(crdt, { ...defaults, ...options }));
        return handles.at(-1);
      }
      return { proxy, client, errors, join };
    }

    const subscribers = async () => (await redis().pubsub('NUMSUB', 'shmkit:crdt:k'))[1];
    const appends = async () => Number(await redis().hget('k', 'last'));

    test('sends changes unasked, as one append, and announces them', async () => {
      const [here, there] = [await startHost(), await startHost()];
      const [a, b] = [new GSet(), new GSet()];
      here.join(a, { interval: NEVER });
      const reader = there.join(b, { interval: NEVER });
      await until(async () => (await subscribers()) === 2);
      for (let i = 0; i < 100; i++) a.add(i);
      await until(() => b.size === 100);
      expect(await appends()).toBe(1);

      a.add('too long to be announced whole'.padEnd(20_000));
      await until(() => b.size === 101);

      const other = new GSet();
      other.add('merged in');
      a.merge(other);
      await until(() => b.has('merged in'));
      await reader.sync();
      expect([await appends(), here.errors, there.errors]).toEqual([3, [], []]);
    });

    test('replicas that wrote through an outage converge, though Redis came back empty', async () => {
      const hosts = [await startHost(), await startHost()];
      const groups = TYPES.map((type) =>
        hosts.map(({ join }, i) => {
          const crdt = new shmkit[type]({ replica: `host${i}` });
          join(crdt, { key: type, timeout: 300 });
          return crdt;
        }),
      );
      let n = 0;
      const write = () => {
        for (const crdt of groups.flat()) WRITES[crdt.constructor.name](crdt, (n += 7) % 1000);
      };
      const agree = () => groups.every(([a, b]) => text(a) === text(b));
      write();
      await until(agree);
      await server().kill();
      await until(() => (write(), hosts.every(({ errors }) => errors.length >= TYPES.length)));
      const expected = groups.map(([a, b]) => text(new a.constructor().merge(a).merge(b)));
      await server().restart();
      await until(agree);
      expect(groups.map(([a]) => text(a))).toEqual(expected);
      expect(hosts[0].errors[0]).toMatchObject(failure('TIMEOUT'));
      await until(() => redis().status === 'ready');
    });

    test('an idle replica refills a Redis that was emptied', async () => {
      const { join } = await startHost();
      const [idle, newcomer] = [new GCounter(), new GCounter()];
      idle.increment(5);
      await join(idle).ready;
      await until(subscribers);
      await redis().flushall();
      await until(appends);
      await join(newcomer).ready;
      expect(newcomer.value).toBe(5);
    });

    test.each([
      ['cut', {}],
      ['stall', {}],
      ['stall', { repliesOnly: true }],
    ])('an add wins across a %s %j, and a delete is not undone', async (fault, how) => {
      const [near, far] = [await startHost(), await startHost()];
      const [a, b] = [new ORSet(), new ORSet()];
      near.join(a);
      far.join(b, { timeout: 150 });
      for (const element of ['contested', 'deleted']) a.add(element);
      await until(() => b.size === 2);
      far.errors.length = 0;
      far.proxy[fault](how);
      b.add('contested');
      b.add('in doubt');
      a.clear();
      await until(() => far.errors.length > 0);
      b.delete('in doubt');
      b.add('last');
      far.proxy.resume();
      await until(() => text(a) === text(b));
      expect([...a]).toEqual(['contested', 'last']);
    });

    test('polls while its subscription is silent, and then replaces it', async () => {
      const { join, proxy, errors } = await startHost();
      const [a, b] = [new GCounter(), new GCounter()];
      join(b, { timeout: 150 });
      await until(subscribers);
      errors.length = 0;
      proxy.stall({ only: 'subscribed' });
      (await startHost()).join(a);
      a.increment();
      await until(() => b.value === 1 && errors.length > 0);
      proxy.resume();
      await until(() => proxy.connections({ only: 'subscribed' }) === 1);
    });

    test('a process may restart with its old id and no state, and write at once', async () => {
      const { join } = await startHost();
      const live = async (element) => {
        const [counter, set] = [GCounter, ORSet].map((Type) => new Type({ replica: 'web-1' }));
        counter.increment(10);
        set.add(`${element} before`);
        const handles = [join(counter), join(set, { key: 'set' })];
        counter.increment();
        set.add(`${element} after`);
        await Promise.all(handles.map((handle) => handle.close()));
        return [counter.value, set.size, set.replica];
      };
      expect(await live('first')).toEqual([11, 2, 'web-1']);
      expect(await live('second')).toEqual([22, 4, 'web-1']);
    });

    test('what was saved or merged before replicate is not counted twice', async () => {
      const { join } = await startHost();
      const [saved, merged] = ['a', 'b'].map((replica) => new GCounter({ replica }));
      for (const counter of [saved, merged]) counter.increment();
      const third = GCounter.fromJSON(saved.toJSON(), { replica: 'a' }).merge(merged);
      for (const counter of [saved, merged, third]) await join(counter).ready;
      expect(third.value).toBe(2);
    });

    test('close sends the last changes, and leaves no connection of its own', async () => {
      const { join, client } = await startHost({ keyPrefix: 'app:', stringNumbers: true });
      const [a, b] = [new GCounter(), new GCounter()];
      const handle = join(a);
      await until(subscribers);
      expect(() => join(a)).toFailWith('TypeError', 'already');
      a.increment();
      await Promise.all([handle.close(), handle.close()]);
      await expect(handle.sync()).rejects.toMatchObject(failure('CLOSED'));
      await until(async () => (await subscribers()) === 0);
      expect(await client.ping()).toBe('PONG');
      a.increment();
      await join(b).ready;
      expect(b.value).toBe(1);
      join(a);
      await until(() => b.value === 2);
    });

    test('close sends a delete whose add reached Redis only through another replica', async () => {
      const { join, proxy } = await startHost();
      const [a, b, newcomer] = [new ORSet(), new ORSet(), new ORSet()];
      const other = await startHost();
      b.add('kept');
      const relay = other.join(b);
      await relay.ready;
      const handle = join(a, { interval: NEVER });
      await handle.ready;
      proxy.stall();
      a.add('deleted');
      b.merge(a);
      a.delete('deleted');
      const closed = handle.close();
      await relay.close();
      proxy.resume();
      await closed;
      await join(newcomer).ready;
      expect([...newcomer]).toEqual(['kept']);
    });

    test('with Redis away, ready and sync reject, and close does if a change is unsent', async () => {
      const { join, proxy, errors } = await startHost();
      proxy.cut();
      const counter = new GCounter();
      const [writer, idle] = [counter, new GCounter()].map((crdt) => join(crdt, { timeout: 30 }));
      counter.increment();
      await expect(writer.ready).rejects.toMatchObject(failure('TIMEOUT'));
      await expect(writer.sync()).rejects.toMatchObject(failure('TIMEOUT'));
      expect(errors[0]).toMatchObject(failure('TIMEOUT'));
      await expect(writer.close()).rejects.toMatchObject(failure('TIMEOUT'));
      await expect(idle.close()).resolves.toBeUndefined();
    });

    test('leaves a key alone that holds something else', async () => {
      const { join } = await startHost();
      const set = new GSet();
      set.add(1);
      await join(set, { key: 'set' }).close();
      await redis().multi().set('text', 'mine').hset('hash', 'last', 'mine').exec();
      for (const key of ['set', 'text', 'hash']) {
        const before = await redis().dumpBuffer(key);
        const counter = new GCounter();
        counter.increment();
        await expect(join(counter, { key }).close()).rejects.toMatchObject(failure('MISMATCH'));
        expect(await redis().dumpBuffer(key)).toEqual(before);
      }
    });

    test('reports a damaged log, and recovers once it is deleted', async () => {
      const { join } = await startHost();
      const [a, b] = [new GCounter(), new GCounter()];
      a.increment(3);
      await join(a).ready;
      await redis().hset('k', 1, `${'0'.repeat(32)}{"increments":[["x",-1]]}`);
      await expect(join(b).ready).rejects.toMatchObject(failure('CORRUPT'));
      expect(b.value).toBe(0);
      await redis().del('k');
      await until(() => b.value === 3);
    });
  });

  test('checks its arguments', () => {
    const options = { redis: redis(), key: 'k' };
    expect(() => replicate({}, options)).toFailWith('TypeError', 'crdt');
    const bad = { redis: {}, key: '', interval: 0, timeout: '1', onError: 1, other: 1 };
    for (const [name, value] of Object.entries(bad)) {
      const start = () => replicate(new GSet(), { ...options, [name]: value });
      expect(start).toFailWith(['TypeError', 'RangeError'], name);
    }
  });

  test('with no onError it warns once, and it does not keep the process alive', async () => {
    const program = `
      const redis = new (require('ioredis').Redis)(${server().port}, '127.0.0.1');
      const counter = new (require('shmkit').GCounter)();
      const handle = require('shmkit/redis').replicate(counter, { redis, key: 'k', interval: 5 });
      handle.ready.catch(() => setTimeout(() => redis.disconnect(), 100));`;
    await redis().set('k', 'mine');
    const { code, stderr } = await runNode(['-e', program], { cwd: __dirname });
    expect([code, stderr.match(/ShmkitWarning: replicating "k"/g)?.length]).toEqual([0, 1]);
  });

  test('retries do not keep the process alive, and an awaited close does', async () => {
    // Each starts its first sync halfway through another's, so that some call is always waiting.
    const program = `
      const redis = new (require('ioredis').Redis)(${server().port}, '127.0.0.1');
      redis.disconnect();
      const options = { redis, key: 'k', interval: 1, timeout: 100, onError() {} };
      const counters = Array.from({ length: 4 }, () => new (require('shmkit').GCounter)());
      (async () => {
        let handle;
        for (const counter of counters) {
          counter.increment();
          handle = require('shmkit/redis').replicate(counter, options);
          await new Promise((resolve) => setTimeout(resolve, 50));
        }
        await new Promise((resolve) => setTimeout(resolve, 100));
        await handle.close().catch((error) => console.log(error.code));
      })();`;
    const { code, stdout } = await runNode(['-e', program], { cwd: __dirname });
    expect([code, stdout.trim()]).toEqual([0, 'ERR_SHMKIT_TIMEOUT']);
  });
});
