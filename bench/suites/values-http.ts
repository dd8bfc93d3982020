import { race } from '../harness/race';
import { startRedis } from '../harness/redis-server';
import { Remote } from '../harness/remote';
import { amount, rate, type Row } from '../harness/row';
import type { Settings } from '../harness/suite';
import { HttpLoad } from '../values/http-load';
import type { worker } from '../values/http-server';

type Server = Remote<typeof worker>;

/** Requests a second of one HTTP server that reads five documents for each. */
export async function run({ quick, directory }: Settings): Promise<Row[]> {
  const redis = await startRedis(directory);
  const servers: Server[] = [];
  async function start(name: string, listen: (server: Server) => Promise<number>) {
    const server: Server = Remote.process(require.resolve('../values/http-server'));
    servers.push(server);
    const load = await HttpLoad.open(await listen(server));
    return { name, load, run: (from: number, to: number) => load.run(from, to) };
  }
  const startOnRedis = (port: number) =>
    (['GET', 'MGET'] as const).map((command) =>
      start(`Redis, auto-pipelined ${command}`, (s) => s.call('redis', quick, port, command)),
    );
  try {
    const starting = [
      start('shmkit, frozen', (server) => server.call('shmkit', quick, true)),
      start('shmkit', (server) => server.call('shmkit', quick, false)),
      start('lru-cache', (server) => server.call('lru', quick)),
      ...(redis ? startOnRedis(redis.port) : []),
    ];
    // If one fails, the others are not stopped while they are still starting.
    await Promise.allSettled(starting);
    const contestants = await Promise.all(starting);
    const [frozen, copy, lru, ...onRedis] = await race(contestants, {
      quick,
      batch: 1_000,
      sampleSeconds: 0.25,
    });
    const [best] = onRedis.sort((a, b) => a.value - b.value);
    return [
      rate('frozen', frozen, lru, 0.9),
      rate('default', copy, lru),
      ...(redis
        ? [rate('frozen', frozen, best), rate('default', copy, best, 3)]
        : [{ what: 'against Redis', skipped: 'no redis-server on the PATH' }]),
      amount("the load generator's processor time a request", 'ns', contestants[2].load.cost),
    ];
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
    await redis?.stop();
  }
}
