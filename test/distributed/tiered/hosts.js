// Hosts for the tests of TieredCache. Each has its own shared memory, and its own proxy to Redis.
const { SharedCache } = require('shmkit');
const { TieredCache } = require('shmkit/redis');
const { start } = require('../../support/agent');
const { defer, scratchDirectory, track } = require('../../support/cleanup');
const { isNative } = require('../../support/environment');
const { CLIENTS, startProxy } = require('../../support/redis');
const { until } = require('../../support/until');

/** Limits that no test reaches by accident, however slow the machine. */
const PATIENT = { prefix: 'app', timeout: 30_000, maxStaleness: 600_000, lease: 600_000 };

async function proxyTo(server) {
  const proxy = await startProxy(server.port);
  defer(() => proxy.close());
  return proxy;
}

/** A host inside this process, where a test can see all of it. Resolves once it is trusted. */
async function localHost(server, { client = 'ioredis', clientOptions, cache, ...options } = {}) {
  const proxy = await proxyTo(server);
  const connection = await CLIENTS[client](proxy.port, clientOptions);
  defer(connection.close);
  const local = track(new SharedCache({ maxBytes: '1MB', ...cache }));
  const settings = { ...PATIENT, local, redis: connection.client, ...options };
  /** Another object on the same host. */
  const sibling = (more) => track(new TieredCache({ ...settings, ...more }));
  const tiered = sibling();
  defer(() => proxy.resume());
  await until(() => tiered.stats().trusted);
  return { tiered, local, proxy, sibling, settings };
}

/** What a cache hands to a TieredCache: its table and its membership. */
function storeOf(local) {
  const symbols = Object.getOwnPropertySymbols(Object.getPrototypeOf(local));
  return local[symbols.find(({ description }) => description === 'cache parts')]();
}

/** Resolves once `to` has applied every invalidation that was published before the call. */
async function heard(from, to) {
  to.local.set('fence', 0);
  await from.tiered.delete('fence');
  await until(() => !to.local.has('fence'));
}

/** Reads the key until the host serves it from a copy. */
const copied = ({ tiered, local }, key) =>
  until(
    async () => (await tiered.get(key).catch(() => {}), tiered.stats().trusted && local.has(key)),
  );

/** Resolves, once a new load has begun, to what ends it and to the promise of its `fetch`. */
async function heldLoad(tiered, key, options) {
  const load = {};
  const loader = (_, { signal }) =>
    new Promise((resolve, reject) => Object.assign(load, { resolve, reject, signal }));
  load.result = tiered.fetch(key, loader, options);
  load.result.catch(() => {});
  await until(() => load.signal !== undefined);
  return load;
}

async function memberMain({ shmkit, send, receive }, { handle, port, client, options }) {
  const { setTimeout: sleep } = require('node:timers/promises');
  const { TieredCache } = require('shmkit/redis');
  const connection = await require('./support/redis-clients').CLIENTS[client](port);
  const redis = connection.client;
  const { SharedCache } = shmkit;
  const local = handle
    ? SharedCache.from(handle)
    : new SharedCache({ name: 'copies', maxBytes: '1MB' });
  const tiered = new TieredCache({ ...options, local, redis });
  const scope = { tiered, local, redis, sleep };
  for (let request; (request = await receive()) !== 'leave';) {
    send(await new Function(`return (${request.source})`)()(scope, ...request.args));
  }
  await tiered.close();
  local.close();
  connection.close();
}

/**
 * A host whose members are processes with a SHMKIT_DIR of their own, or threads on the fallback.
 * `member.call(fn, ...args)` runs `fn({ tiered, local, redis, sleep }, ...args)` in one.
 */
async function realHost(server, { client = 'ioredis', ...options } = {}) {
  const proxy = await proxyTo(server);
  const handle = isNative ? undefined : track(new SharedCache({ maxBytes: '1MB' })).handle;
  const where = isNative ? { env: { SHMKIT_DIR: scratchDirectory() } } : 'thread';
  const setup = { handle, port: proxy.port, client, options: { ...PATIENT, ...options } };

  async function join() {
    const agent = start(where, memberMain, setup);
    const begin = (fn, ...args) => agent.send({ source: fn.toString(), args });
    const call = (fn, ...args) => (begin(fn, ...args), agent.receive());
    await call(async ({ tiered, sleep }) => {
      while (!tiered.stats().trusted) await sleep(2);
    });
    return {
      agent,
      begin,
      call,
      get: (key) => call(({ tiered }, k) => tiered.get(k), key),
      set: (key, value) => call(({ tiered }, k, v) => tiered.set(k, v), key, value),
      stats: () => call(({ tiered }) => tiered.stats()),
      /** Reads the key until the host has a copy. */
      copy: (key) =>
        call(async ({ tiered, local }, k) => {
          while (!tiered.stats().trusted || !local.has(k)) await tiered.get(k);
          return local.get(k);
        }, key),
      leave: () => (agent.send('leave'), agent.result()),
    };
  }
  return { proxy, join };
}

module.exports = { copied, storeOf, heard, heldLoad, localHost, PATIENT, realHost };
