import { parseArgs } from 'node:util';

const NUMBERS = {
  requests: { initial: 10_000, min: 1, max: 10_000_000 },
  seed: { initial: 1, min: 0, max: 2 ** 32 - 1 },
  workers: { initial: 4, min: 2, max: 16 },
  memory: { initial: 1, min: 1, max: 1024 },
  port: { initial: 0, min: 0, max: 65_535 },
};

export const HELP = `Usage: npm start -- [options]

Runs an HTTP service on loopback whose workers share a cache of records from a
slow origin. Replays requests to it, kills a worker halfway, and checks the
answers. Then does the same with a private cache in each worker, for comparison.

  --trace FILE   replay FILE: one key a line, plain or gzipped
  --requests N   how many requests (default: ${NUMBERS.requests.initial}, or the whole trace)
  --seed N       seed of the generated requests (default: ${NUMBERS.seed.initial})
  --workers N    ${NUMBERS.workers.min} to ${NUMBERS.workers.max} (default: ${NUMBERS.workers.initial})
  --memory MB    cache memory of all workers together (default: ${NUMBERS.memory.initial})
  --serve        replay nothing, and stay up until Ctrl-C
  --port N       the port to listen on (default: any free one)
  -h, --help     show this

Exit code: 0 if the check passes, 1 if it or the service fails, 2 for bad input.`;

export class UsageError extends Error {
  constructor(problem: string) {
    super(`${problem}\nRun "npm start -- --help" for the options.`);
  }
}

export type Options = ReturnType<typeof parseOptions>;

export function parseOptions(args: string[]) {
  const given = parseFlags(args);
  for (const [flag, other] of [
    ['serve', 'trace'],
    ['serve', 'requests'],
    ['serve', 'seed'],
    ['trace', 'seed'],
  ] as const) {
    if (flag in given && other in given) {
      throw new UsageError(`--${other} cannot be used with --${flag}`);
    }
  }
  if (given.trace === '') throw new UsageError('--trace needs the name of a file');

  function number(name: keyof typeof NUMBERS): number {
    const { initial, min, max } = NUMBERS[name];
    const text = given[name];
    if (text === undefined) return initial;
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new UsageError(`--${name} must be a whole number from ${min} to ${max}, not "${text}"`);
  }

  return {
    help: given.help ?? false,
    serve: given.serve ?? false,
    trace: given.trace,
    requests: 'trace' in given && !('requests' in given) ? Infinity : number('requests'),
    seed: number('seed'),
    workers: number('workers'),
    memory: number('memory'),
    port: number('port'),
  };
}

function parseFlags(args: string[]) {
  const text = { type: 'string' } as const;
  try {
    return parseArgs({
      args,
      options: {
        help: { type: 'boolean', short: 'h' },
        serve: { type: 'boolean' },
        trace: text,
        requests: text,
        seed: text,
        workers: text,
        memory: text,
        port: text,
      },
    }).values;
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}
