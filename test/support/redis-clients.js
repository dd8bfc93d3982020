// Connected clients of both packages, which reconnect quickly and keep quiet about it.
// Each is `async (port, options) => ({ client, close })`.
const { HOST: host } = require('./redis-server');

const retry = () => 20;

async function connected(client, close) {
  client.on('error', () => {});
  await client.connect();
  return { client, close: () => close(client) };
}

const disconnect = (client) => client.disconnect();
const destroy = (client) => void (client.isOpen && client.destroy());

const ioredisOf = (name) => (port, options) => {
  const Redis = require(name);
  const quick = { lazyConnect: true, retryStrategy: retry, disconnectTimeout: 0 };
  return connected(new Redis({ host, port, ...quick, ...options }), disconnect);
};

const CLIENTS = {
  ioredis: ioredisOf('ioredis'),
  redis(port, options) {
    const socket = { host, port, reconnectStrategy: retry };
    return connected(require('redis').createClient({ socket, ...options }), destroy);
  },
};

// Not among those that every test runs on.
Object.defineProperty(CLIENTS, 'ioredis4', { value: ioredisOf('ioredis-4') });

const CLUSTER_CLIENTS = {
  ioredis(port, options) {
    const { Cluster } = require('ioredis');
    const quick = { lazyConnect: true, redisOptions: { disconnectTimeout: 0 } };
    return connected(new Cluster([{ host, port }], { ...quick, ...options }), disconnect);
  },
  redis(port, options) {
    const rootNodes = [{ socket: { host, port } }];
    const defaults = { socket: { reconnectStrategy: retry } };
    return connected(require('redis').createCluster({ rootNodes, defaults, ...options }), destroy);
  },
};

module.exports = { CLIENTS, CLUSTER_CLIENTS };
