// Real redis-server processes on loopback, alone or as a cluster. They save no data.
const { execFile, spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { createServer } = require('node:net');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { promisify } = require('node:util');

const HOST = '127.0.0.1';
const PORT_ATTEMPTS = 5;
const SLOTS = 16_384;

const isRedisInstalled = () => spawnSync('redis-server', ['--version']).error?.code !== 'ENOENT';

async function freePort() {
  const probe = createServer().listen(0, HOST);
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Resolves, once the server is ready, to the function that kills it. */
async function launch(options, sentinelFile) {
  const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);
  const server = spawn(
    'redis-server',
    [...(sentinelFile ? [sentinelFile, '--sentinel'] : []), ...flags],
    { cwd: os.tmpdir(), stdio: ['ignore', 'pipe', 'inherit'] },
  );
  const closed = once(server, 'close');
  let log = '';
  const ready = new Promise((resolve) => {
    server.stdout.on('data', (chunk) => {
      log += chunk;
      if (/ready to accept connections|\+monitor/i.test(log)) resolve(true);
    });
  });
  if (await Promise.race([ready, closed.then(() => false)])) {
    return () => (server.kill('SIGKILL'), closed);
  }
  throw new Error(`redis-server did not start:\n${log}`);
}

/** Another process may take a port between our finding it free and the server's start. */
async function despiteTakenPorts(start) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await start();
    } catch (error) {
      if (attempt === PORT_ATTEMPTS || !/already in use/i.test(error.message)) throw error;
      await sleep(50 * attempt);
    }
  }
}

/**
 * Starts a server. `kill` and `stop` end it with SIGKILL; `restart` brings it back empty on the same
 * port, killing it first if need be; `cli` runs one command and resolves to its output. With a
 * `sentinelFile`, it is a Sentinel.
 */
function startRedis(settings = async () => ({}), sentinelFile = undefined) {
  return despiteTakenPorts(async () => {
    const port = await freePort();
    const unsaved = { save: '', appendonly: 'no', dbfilename: `none-${port}.rdb` };
    const options = { bind: HOST, port, ...unsaved, ...(await settings(port)) };
    let kill = await launch(options, sentinelFile);
    return {
      port,
      options,
      kill: () => kill(),
      stop: () => kill(),
      async restart() {
        await kill();
        kill = await despiteTakenPorts(() => launch(options));
      },
      async cli(...words) {
        const args = ['-h', HOST, '-p', port, ...words].map(String);
        return (await promisify(execFile)('redis-cli', args)).stdout.trim();
      },
    };
  });
}

/** Starts three masters that share the slots evenly. `port` is the first one's. */
async function startCluster() {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'shmkit-test-'));
  const nodes = [];
  const stop = async () => {
    await Promise.all(nodes.map((node) => node.stop()));
    fs.rmSync(dir, { recursive: true, force: true });
  };
  const settings = async (port) => ({
    dir,
    'cluster-enabled': 'yes',
    'cluster-config-file': `nodes-${port}.conf`,
    'cluster-port': await freePort(),
  });
  try {
    for (let i = 0; i < 3; i++) {
      const node = await startRedis(settings);
      const others = [...nodes];
      nodes.push(node);
      const [first, end] = [i, i + 1].map((third) => Math.floor((third * SLOTS) / 3));
      await node.cli('cluster', 'addslotsrange', first, end - 1);
      await node.cli('cluster', 'set-config-epoch', i + 1);
      for (const { port, options } of others) {
        await node.cli('cluster', 'meet', HOST, port, options['cluster-port']);
      }
    }
    const deadline = performance.now() + 30_000;
    for (const node of nodes) {
      while (!(await node.cli('cluster', 'info')).includes('cluster_state:ok')) {
        if (performance.now() > deadline) throw new Error('the cluster did not form');
        await sleep(100);
      }
    }
  } catch (error) {
    await stop();
    throw error;
  }
  return { port: nodes[0].port, nodes, stop };
}

module.exports = { HOST, isRedisInstalled, startCluster, startRedis };
