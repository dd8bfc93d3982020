// A primary and its replica, and the two ways in which clients learn that they have swapped roles.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { startProxy } = require('./redis-proxy');
const { HOST, startRedis } = require('./redis-server');
const { until } = require('./until');

/** Options with which ioredis leaves a demoted primary, as managed services advise. */
const MOVES_ON_READONLY = { reconnectOnError: (error) => error.message.includes('READONLY') };

/** `address` is a proxy whose new connections go to the primary, like a name in DNS. */
async function startPair() {
  // A replica writes what it is sent to a file.
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'shmkit-test-'));
  const settings = async () => ({ dir, 'repl-diskless-sync-delay': 0 });
  const started = [await startRedis(settings), await startRedis(settings)];
  const address = await startProxy(started[0].port);
  const pair = {
    primary: started[0],
    replica: started[1],
    address,
    /** Resolves once the replica has all that the primary had. */
    async synced() {
      const mark = String(Math.random());
      await pair.primary.cli('set', 'synced', mark);
      await until(async () => (await pair.replica.cli('get', 'synced')) === mark);
    },
    /**
     * Promotes the replica, moves the address, and demotes the old primary with its connections open.
     * That then needs a full resync, which begins after `resyncDelay` seconds.
     */
    async failOver(resyncDelay) {
      const { primary: old, replica: next } = pair;
      await next.cli('replicaof', 'no', 'one');
      await next.cli('config', 'set', 'repl-diskless-sync-delay', resyncDelay);
      await old.cli('set', 'diverged', 1);
      address.moveTo(next.port);
      await old.cli('replicaof', HOST, next.port);
      Object.assign(pair, { primary: next, replica: old });
    },
    /** Starts a Sentinel, and resolves once it can fail over. The primary's name is 'main'. */
    async startSentinel() {
      const file = path.join(dir, 'sentinel.conf');
      fs.writeFileSync(file, `sentinel monitor main ${HOST} ${pair.primary.port} 1\n`);
      const sentinel = await startRedis(async () => ({ dir }), file);
      started.push(sentinel);
      const replicas = () => sentinel.cli('sentinel', 'replicas', 'main');
      await until(async () => /flags\nslave\n[^]*master-link-status\nok/.test(await replicas()));
      return sentinel;
    },
    async close() {
      await Promise.all([address.close(), ...started.map((server) => server.stop())]);
      fs.rmSync(dir, { recursive: true, force: true });
    },
  };
  await pair.replica.cli('replicaof', HOST, pair.primary.port);
  await pair.synced();
  return pair;
}

module.exports = { MOVES_ON_READONLY, startPair };
