const { RedisLink, Script } = require('../../dist/distributed/redis/link');
const { defer, track } = require('../support/cleanup');
const { runNode } = require('../support/command');
const { range } = require('../support/fill');
const { CLIENTS, describeWithRedis, startProxy } = require('../support/redis');
const { until } = require('../support/until');

/** For calls that must succeed, and for calls that cannot. */
const PATIENT = 30_000;
const HASTY = 30;

const COUNT = new Script(`return redis.call('INCR', KEYS[1])`);
const ECHO = new Script(`return { KEYS[1], ARGV[1], 7, false, { '' } }`);

const timeout = (pattern) => ({
  code: 'ERR_SHMKIT_TIMEOUT',
  message: expect.stringMatching(pattern),
});
const isReady = (client) => client.isReady ?? client.status === 'ready';
const listenersOf = (client) => client.eventNames().map((e) => [e, client.listenerCount(e)]);

function recorder() {
  const heard = [];
  const message = (data) => heard.push(data.toString('latin1'));
  return { heard, message, lost: () => heard.push('lost') };
}

describeWithRedis('RedisLink', (redis, server) => {
  async function connect(name, options) {
    const proxy = track(await startProxy(server().port));
    const { client, close } = track(await CLIENTS[name](proxy.port, options));
    const [link, hasty] = [PATIENT, HASTY].map((ms) => new RedisLink(client, ms));
    return { proxy, client, close, link, hasty };
  }

  test.each([
    ['ioredis', { protocol: 2 }],
    ['ioredis', { protocol: 3, replyMapping: 'resp3', enableAutoPipelining: true }],
    ['ioredis', { enableOfflineQueue: false }],
    ['redis', { RESP: 2 }],
    ['redis', { RESP: 3, disableOfflineQueue: true, pingInterval: 10, clientSideCache: {} }],
  ])('%s with %j carries bytes, and a pong follows earlier messages', async (name, options) => {
    const { link } = await connect(name, options);
    await redis().script('FLUSH');
    const bytes = Buffer.from([0, 255, 13, 10]);
    const expected = [Buffer.from('é'), bytes, 7, null, [Buffer.alloc(0)]];
    expect(await link.run(ECHO, ['é'], [bytes])).toEqual(expected);
    expect(await link.run(ECHO, ['é'], [bytes])).toEqual(expected);

    const listener = recorder();
    const channel = 'né\ud800';
    const subscription = track(await link.subscribe(channel, listener));
    const sent = range(200, (i) => `\xff${i}`);
    await Promise.all(sent.map((text) => redis().publish(channel, Buffer.from(text, 'latin1'))));
    await subscription.ping();
    expect(listener.heard).toEqual(sent);
  });

  describe.each(Object.keys(CLIENTS))('with %s', (name) => {
    test('an error reply is passed on as it is', async () => {
      const { link } = await connect(name);
      await redis().lpush('list', 'x');
      const error = await link.run(COUNT, ['list'], []).catch((error) => error);
      expect(error.message).toMatch(/^WRONGTYPE/);
      expect(error.code).toBeUndefined();
    });

    test('calls wait in order for a client to connect, and one that gave up never runs', async () => {
      const { proxy, client, link, hasty } = await connect(name);
      await link.run(COUNT, ['known'], []);
      proxy.cut();
      await until(() => !isReady(client));
      const waiting = range(3, () => link.run(COUNT, ['n'], []));
      await expect(hasty.run(COUNT, ['n'], [])).rejects.toMatchObject(
        timeout(/30 ms.*nothing was sent.*trying to connect/),
      );
      proxy.resume();
      expect(await Promise.all(waiting)).toEqual([1, 2, 3]);
      expect(await link.run(COUNT, ['n'], [])).toBe(4);
    });

    test.each(['known', 'unknown'])(
      'a call of a script %s to Redis that timed out is not sent again on a new connection',
      async (kind) => {
        const { proxy, link, hasty } = await connect(name);
        await (kind === 'known' ? link.run(COUNT, ['other'], []) : redis().script('FLUSH'));
        proxy.stall();
        await expect(hasty.run(COUNT, ['n'], [])).rejects.toMatchObject(timeout(/may or may not/));
        await until(() => /evalsha/i.test(proxy.held()));
        proxy.drop();
        proxy.resume();
        await until(() => link.run(COUNT, ['other'], []).catch(() => false));
        expect(await redis().get('n')).toBeNull();
      },
    );

    test('a script whose reply is lost has run once, and the call says it is in doubt', async () => {
      const { proxy, link } = await connect(name);
      await link.run(COUNT, ['n'], []);
      proxy.stall({ repliesOnly: true });
      const call = link.run(COUNT, ['n'], []).catch((error) => error);
      await until(() => proxy.held() === ':2\r\n');
      proxy.drop();
      proxy.resume();
      expect(await call).toMatchObject({ ...timeout(/may or may not/), cause: expect.anything() });
      expect(await link.run(COUNT, ['n'], [])).toBe(3);
    });

    test('a closed client is named as the reason', async () => {
      const { client, close, hasty } = await connect(name);
      close();
      await until(() => client.isOpen === false || client.status === 'end');
      await expect(hasty.run(COUNT, ['n'], [])).rejects.toMatchObject(timeout(/is closed/));
    });

    test('many links share a client, and leave no listener on it', async () => {
      const { proxy, client, hasty } = await connect(name);
      const before = listenersOf(client);
      const links = range(50, () => new RedisLink(client, PATIENT));
      const calls = links.map((link) => link.run(COUNT, ['n'], []));
      expect(client.listenerCount('close')).toBeLessThan(client.getMaxListeners());
      await Promise.all(calls);
      (await links[0].subscribe('news', recorder())).close();
      proxy.stall();
      await expect(hasty.run(COUNT, ['n'], [])).rejects.toMatchObject(timeout(/30 ms/));
      expect(listenersOf(client)).toEqual(before);
    });

    test('a dropped subscription is reported once, and does not come back', async () => {
      const { proxy, link } = await connect(name);
      const [first, second] = [recorder(), recorder()];
      const subscription = await link.subscribe('news', first);
      proxy.drop({ only: 'subscribed' });
      await until(() => first.heard.length > 0);
      await expect(subscription.ping()).rejects.toMatchObject(timeout(/subscription/));
      const renewed = track(await link.subscribe('news', second));
      await redis().publish('news', 'later');
      await renewed.ping();
      expect([first.heard, second.heard]).toEqual([['lost'], ['later']]);
      expect(proxy.connections()).toBe(2);
    });

    test('an unanswered ping loses the subscription', async () => {
      const { proxy, client } = await connect(name);
      const listener = recorder();
      const link = new RedisLink(client, 150);
      let subscription;
      await until(async () => (subscription = await link.subscribe('a', listener).catch(() => {})));
      proxy.stall({ only: 'subscribed' });
      await expect(subscription.ping()).rejects.toMatchObject(timeout(/ping/));
      expect(listener.heard).toEqual(['lost']);
      await until(() => proxy.connections() === 1);
    });

    test('close ends a stalled subscription and its ping, and is no loss', async () => {
      const { proxy, link } = await connect(name);
      const listener = recorder();
      const subscription = await link.subscribe('news', listener);
      proxy.stall();
      const ping = subscription.ping();
      subscription.close();
      await expect(ping).rejects.toMatchObject(timeout(/ended/));
      await until(() => proxy.connections() === 1);
      expect(listener.heard).toEqual([]);
    });

    test('a subscribe that is called off, cut or timed out leaves no connection', async () => {
      const { proxy, link, hasty } = await connect(name);
      const listener = recorder();
      const controller = new AbortController();
      const attempt = async (through, signal, disturb) => {
        const outcome = through.subscribe('news', listener, signal).catch((error) => error);
        if (disturb) await until(() => /\r\nsubscribe/i.test(proxy.held())).then(disturb);
        const error = await outcome;
        await until(() => proxy.connections() === 1);
        return error;
      };
      proxy.stall({ only: 'subscribed' });
      expect(await attempt(link, controller.signal, () => controller.abort('no'))).toBe('no');
      expect(await attempt(link, controller.signal)).toBe('no');
      const drop = () => proxy.drop({ only: 'subscribed' });
      expect(await attempt(link, undefined, drop)).toMatchObject(timeout(/did not answer/));
      expect(await attempt(hasty)).toMatchObject(timeout(/30 ms/));
      expect(listener.heard).toEqual([]);
    });

    test('a subscription does not keep the process alive', async () => {
      const program = `(async () => {
        const { RedisLink } = require('../../dist/distributed/redis/link');
        const { client, close } = await require('../support/redis').CLIENTS.${name}(${server().port});
        await new RedisLink(client, 600000).subscribe('news', { message() {}, lost() {} });
        close();
        console.log('subscribed');
      })()`;
      const ended = await runNode(['-e', program], { cwd: __dirname });
      expect(ended).toEqual({ code: 0, stdout: 'subscribed\n', stderr: '' });
    });
  });

  test('a lazy ioredis client is started by the first call', async () => {
    const client = redis().duplicate({ lazyConnect: true });
    defer(() => client.disconnect());
    const link = new RedisLink(client, PATIENT);
    expect(client.status).toBe('wait');
    expect(await link.run(COUNT, ['n'], [])).toBe(1);
  });

  test('a reply that came while the event loop was blocked is not a timeout', async () => {
    const link = new RedisLink(redis(), 1);
    await new RedisLink(redis(), PATIENT).run(COUNT, ['n'], []);
    await new Promise(setImmediate);
    const call = link.run(COUNT, ['n'], []);
    const ask = ['-h', server().options.bind, '-p', `${server().port}`, 'get', 'n'];
    // Twice, as Redis may answer the first in the same turn as the script, and before it.
    for (let seen = 0; seen < 2;) {
      seen += Number(`${require('node:child_process').execFileSync('redis-cli', ask)}`) === 2;
    }
    expect(await call).toBe(2);
  });

  test('anything but a client is refused, and so is a bad timeout', () => {
    const pool = require('redis').createClientPool();
    for (const other of [
      undefined,
      null,
      'redis://',
      {},
      Promise.resolve(),
      redis().multi(),
      pool,
    ]) {
      expect(() => new RedisLink(other)).toFailWith('TypeError', 'redis must be', 'ioredis');
    }
    for (const ms of [0, NaN, Infinity]) {
      expect(() => new RedisLink(redis(), ms)).toFailWith('RangeError', 'timeout');
    }
  });

  test('a URL or options in place of a client are refused without showing the password', () => {
    const url = 'redis://app:hunter2@127.0.0.1';
    for (const [settings, shown] of [
      [url, 'a string'],
      [new URL(url), 'URL'],
      [{ url }, '[Object]'],
      [{ password: 'hunter2' }, '[Object]'],
    ]) {
      expect(() => new RedisLink(settings)).toFailWith('TypeError', `got ${shown}`);
      expect(() => new RedisLink(settings)).not.toThrow('hunter2');
    }
  });
});
