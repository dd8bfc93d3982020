// Two hosts share a cache through Redis. Here a host is a process with its own SHMKIT_DIR, so that
// the two share no memory, and Redis is a private redis-server on loopback.
import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { SharedCache } from 'shmkit';
import { TieredCache } from 'shmkit/redis';

const LOOPBACK = '127.0.0.1';
const MAX_STALENESS = 1000;

/** What each worker of each host would run. It reads the plan, or writes the one that it is sent. */
async function serve(port: number): Promise<void> {
  const redis = new Redis({ host: LOOPBACK, port });
  const local = new SharedCache<string>({ name: 'plans', maxBytes: '1MB', ttl: 60_000 });
  const plans = new TieredCache({ local, redis, prefix: 'plans', maxStaleness: MAX_STALENESS });

  async function read(): Promise<string> {
    const { hits } = plans.stats();
    let source = 'Redis';
    const plan = await plans.fetch('u42', () => {
      source = 'the database';
      return 'free';
    });
    return `read '${plan}' from ${plans.stats().hits > hits ? 'memory' : source}`;
  }

  async function write(plan: string): Promise<string> {
    await plans.set('u42', plan);
    return `wrote '${plan}'`;
  }

  process.on('message', ({ plan }: { plan?: string }) => {
    void (plan ? write(plan) : read()).then((outcome) => process.send?.(outcome));
  });
  process.on('disconnect', () => process.exit());
  // A service need not wait for this: until then its reads go to Redis.
  while (!plans.stats().trusted) await sleep(10);
  process.send?.('ready');
}

async function startRedis(directory: string) {
  const probe = createServer().listen(0, LOOPBACK);
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  const options = ['--bind', LOOPBACK, '--port', `${port}`, '--save', ''];
  const server = spawn('redis-server', options, { cwd: directory });
  process.once('exit', () => server.kill('SIGKILL'));
  await once(server, 'spawn').catch((cause) => {
    throw new Error('this example needs redis-server on the PATH', { cause });
  });
  for await (const line of createInterface(server.stdout)) {
    if (/ready to accept/i.test(line)) return { port, server };
  }
  throw new Error('redis-server did not start');
}

async function startHost(name: string, directory: string, port: number) {
  const env = { ...process.env, SHMKIT_DIR: join(directory, name) };
  const child = fork(__filename, [`${port}`], { env });
  child.on('exit', (code) => code === 0 || process.exit(1));
  await once(child, 'message');
  return {
    async ask(plan?: string): Promise<void> {
      child.send({ plan });
      const [outcome] = await once(child, 'message');
      console.log(name, outcome);
    },
    stop(): Promise<unknown> {
      child.disconnect();
      return once(child, 'exit');
    },
  };
}

async function main(): Promise<void> {
  const directory = mkdtempSync(join(tmpdir(), 'shmkit-two-hosts-'));
  process.once('exit', () => rmSync(directory, { recursive: true, force: true }));
  const { port, server } = await startRedis(directory);
  const [a, b] = await Promise.all(['A', 'B'].map((name) => startHost(name, directory, port)));

  for (const host of [a, b, b]) await host.ask();
  await a.ask('pro');
  // B hears of the write about one round trip later. This is the longest that it could take.
  await sleep(MAX_STALENESS);
  for (const host of [b, b]) await host.ask();

  await Promise.all([a.stop(), b.stop()]);
  server.kill();
}

void (process.argv.length > 2 ? serve(Number(process.argv[2])) : main());
