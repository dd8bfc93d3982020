// What tests need of a real Redis.
const { CLIENTS, CLUSTER_CLIENTS } = require('./redis-clients');
const { startProxy } = require('./redis-proxy');
const { isRedisInstalled, startCluster, startRedis } = require('./redis-server');

/** A `describe` that is skipped with no redis-server on the PATH, or then fails if CI is set. */
function describeIfRedis(title, define) {
  const installed = isRedisInstalled();
  if (!installed && !process.env.CI) {
    process.stderr.write(`\nSKIPPED, as redis-server is not on the PATH: ${title}\n`);
    describe.skip(title, define);
    return;
  }
  describe(title, () => {
    beforeAll(() => {
      if (!installed) throw new Error('redis-server is not on the PATH, and CI must test with it');
    });
    define();
  });
}

/**
 * A {@link describeIfRedis} whose tests have a server to themselves, emptied before each one. `define`
 * receives two functions that give an ioredis client and the server, inside a test.
 */
function describeWithRedis(title, define) {
  let server, connection;
  describeIfRedis(title, () => {
    beforeAll(async () => {
      server = await startRedis();
      connection = await CLIENTS.ioredis(server.port);
    });
    beforeEach(() => connection?.client.flushall());
    afterAll(async () => {
      connection?.close();
      await server?.stop();
    });
    define(
      () => connection.client,
      () => server,
    );
  });
}

module.exports = {
  CLIENTS,
  CLUSTER_CLIENTS,
  describeIfRedis,
  describeWithRedis,
  startCluster,
  startProxy,
  startRedis,
};
