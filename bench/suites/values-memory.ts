import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { SharedCache } from 'shmkit';
import { sizeRatio, type Row } from '../harness/row';
import type { Settings } from '../harness/suite';
import { valueCache } from '../values/contestants';
import { hotWorkload, jsonBytes, KINDS, valueWorkload, type ValueWorkload } from '../values/kinds';

const READS_IN_A_ROW = 8;
const READINGS = 4;

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc') as () => void;

function liveBytes(): number {
  // The second collection waits for the first to free the memory of Buffers.
  collect();
  collect();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** The mean bytes of a value in the segment: what it takes beyond an empty string. */
function storedBytes(workload: ValueWorkload, quick: boolean): number {
  const [full, empty] = [workload.values, workload.values.map(() => '')].map((values) => {
    const cache = valueCache({ ...workload, values }, quick);
    const { usedBytes } = cache.stats();
    cache.close();
    return usedBytes;
  });
  return (full - empty) / workload.keys.length;
}

/** The most that this thread's memory grows by while it makes every key hot in turn. */
function growth(cache: SharedCache<unknown>, { keys, values, use }: ValueWorkload): number {
  const before = liveBytes();
  const step = Math.ceil(keys.length / READINGS);
  let most = 0;
  for (let from = 0; from < keys.length; from += step) {
    for (let id = from; id < Math.min(from + step, keys.length); id++) {
      for (let read = 0; read < READS_IN_A_ROW; read++) {
        if (use(cache.get(`user:${id}`)) !== use(values[id])) throw new Error(`${id} is wrong`);
      }
    }
    most = Math.max(most, liveBytes() - before);
  }
  cache.close();
  return most;
}

/** The bytes of values in shared memory, and of a thread's decoded values in its own. */
export function run({ quick }: Settings): Row[] {
  const localBytes = quick ? 2 ** 17 : 2 ** 22;
  const stored: Row[] = [];
  const heap: Row[] = [];
  for (const kind of KINDS) {
    const hot = hotWorkload(kind, quick);
    const json = hot.keys.reduce((sum, _, id) => sum + jsonBytes(hot.values[id]), 0);
    const mean = { name: 'UTF-8 JSON', value: json / hot.keys.length };
    stored.push(sizeRatio(`stored: ${kind.name}`, 'bytes', storedBytes(hot, quick), mean, 1.1));

    const crowd = valueWorkload(kind, Math.ceil((3 * localBytes) / mean.value));
    const filled = valueCache(crowd, quick);
    const grown = [false, true].map((frozen) =>
      growth(SharedCache.open(filled.name as string, { localBytes, frozen }), crowd),
    );
    filled.close();
    const limit = { name: 'localBytes', value: localBytes / 1024 };
    heap.push(sizeRatio(`extra heap: ${kind.name}`, 'KB', Math.max(...grown) / 1024, limit, 2));
  }
  return [...stored, ...heap];
}
