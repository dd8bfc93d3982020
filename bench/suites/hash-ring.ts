import PeerRing from 'hashring';
import { HashRing } from 'shmkit';
import { ownCopy } from '../harness/own-copy';
import { race, type Contestant } from '../harness/race';
import { speedup, type Row } from '../harness/row';
import type { Settings } from '../harness/suite';

interface Ring {
  get(key: string): string | undefined;
}

/** One length for all, so that rings which place keys differently still give one checksum. */
const NODES = Array.from({ length: 10 }, (_, i) => `10.0.0.${i}:6379`);
const DEFAULT_CACHE = 5000;

/** FNV-1a with a final mix, as the four bytes that the peer reads. */
function cheapHash(text: string): number[] {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return [hash & 255, (hash >>> 8) & 255, (hash >>> 16) & 255, hash >>> 24];
}

function lookUp(ring: Ring, keys: readonly string[], from: number, to: number): number {
  let sum = 0;
  for (let i = from; i < to; i++) sum += (ring.get(keys[i & (keys.length - 1)]) as string).length;
  return sum;
}

function contestant(name: string, ring: Ring, keys: readonly string[]): Contestant {
  const placed = keys.slice(-4000).map((key) => ring.get(key));
  for (const node of NODES) {
    const share = placed.filter((owner) => owner === node).length / placed.length;
    if (share < 0.05 || share > 0.15) throw new Error(`${name} gave ${node} a share of ${share}`);
  }
  const loop = ownCopy(lookUp);
  return { name, run: (from, to) => loop(ring, keys, from, to) };
}

/** Look-ups of distinct keys on ten nodes. */
export async function run({ quick }: Settings): Promise<Row[]> {
  // Through bytes, so that each string is flat.
  const keys = Array.from({ length: quick ? 2 ** 13 : 2 ** 17 }, (_, i) =>
    Buffer.from(`session:${i}`).toString(),
  );
  const builtIn = ['md5', 'sha1'].flatMap((algorithm) =>
    [DEFAULT_CACHE, 1].map((size) => {
      const ring = new PeerRing(NODES, algorithm, { 'max cache size': size });
      return contestant(`hashring, ${algorithm}, cache of ${size}`, ring, keys);
    }),
  );
  // Its types leave out that the algorithm may be a function. Four bytes make one point.
  const custom = new PeerRing(NODES, cheapHash as unknown as string, {
    'max cache size': 1,
    'vnode count': 160,
    replicas: 1,
  });
  const [ours, replaced, ...peers] = await race(
    [
      contestant('shmkit', new HashRing({ nodes: NODES }), keys),
      contestant('hashring, given FNV-1a, cache of 1', custom, keys),
      ...builtIn,
    ],
    { quick, sampleSeconds: 0.04 },
  );
  const [best] = peers.sort((a, b) => a.value - b.value);
  return [
    speedup("HashRing.get, against the peer's own hashes", ours, best, 3),
    speedup('HashRing.get, against a replaced hash', ours, replaced, 3),
  ];
}
