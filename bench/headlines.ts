/** A row of the README's chart. It has to be a speed-up. */
export interface Headline {
  readonly suite: string;
  readonly what: string;
  /** How the peer's name begins, which is all that the chart shows of it. */
  readonly peer: string;
  /** What the chart calls the row. */
  readonly label: string;
}

type Line = readonly [label: string, peer: string, suite: string, what: string];

// Chosen by what people use most, and not by the result.
// prettier-ignore
const LINES: readonly Line[] = [
  ['cache get, 100,000 keys', 'Redis', 'cache-get-redis', 'get, 100,000 keys'],
  ['cache get, 1,000 keys', 'lmdb', 'cache-get-lmdb', 'get, 1,000 keys'],
  ['cache get, 100,000 keys', 'lmdb', 'cache-get-lmdb', 'get, 100,000 keys'],
  ['cache get, objects, 1,000 keys', 'lmdb', 'cache-objects', 'get an object, 1,000 keys'],
  ['cache get, built key, 1,000 keys', 'lru-cache', 'cache-get-private', 'get, key built for each call, 1,000 keys'],
  ['cache get, built key, 100,000 keys', 'lru-cache', 'cache-get-private', 'get, key built for each call, 100,000 keys'],
  ['cache get, reused key, 1,000 keys', 'lru-cache', 'cache-get-private', 'get, key strings reused, 1,000 keys'],
  ['cache set, 100,000 keys', 'lmdb putSync', 'cache-set', 'set, 100,000 keys'],
  ['cache set, 100,000 keys', 'lmdb, batched', 'cache-set', 'set, 100,000 keys'],
  ['counter add, two threads', 'Atomics.add', 'counter', 'Counter.add, two threads'],
  ['queue, process to process', 'process.send', 'queue-throughput', 'process to process, take'],
  ['rate limiter, in a cluster', 'rate-limiter-flexible', 'rate-limiter', 'consume, against 100 messages in flight'],
  ['indexOf, 65,536 int32', 'built-in', 'kernel-speed', 'indexOf int32, 65,536 elements'],
  ['sort, 1,000,000 int32', 'built-in', 'sort', 'sort int32, random, 1,000,000 elements'],
];

/** The rows of the README's chart, from the top. */
export const HEADLINES: readonly Headline[] = LINES.map(([label, peer, suite, what]) => ({
  label,
  peer,
  suite,
  what,
}));
