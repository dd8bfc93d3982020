import { backend } from 'shmkit';
import { reader } from '../cache/contestants';
import { filledCache } from '../cache/stores';
import { keyCounts, stringWorkload } from '../cache/workload';
import { race, type Contestant } from '../harness/race';
import { Remote } from '../harness/remote';
import { count } from '../harness/report';
import { slowdown, type Row } from '../harness/row';
import type { Settings } from '../harness/suite';

let local: Required<Contestant>;

/** The part of each backend's process. */
export const worker = {
  /** Returns the backend in use. */
  prepare(size: number): string {
    const workload = stringWorkload(size);
    local = reader(backend.name, filledCache(workload, { localBytes: 0 }), workload);
    return backend.name;
  },
  read: (from: number, to: number) => local.run(from, to),
  contents: () => local.contents(),
};

/** Reads on the two backends. A process has only one, so each gets its own. */
export async function run({ quick }: Settings): Promise<Row[]> {
  if (backend.name !== 'native') {
    return [{ what: 'fallback get', skipped: 'needs the native backend' }];
  }
  const remotes = ['js', 'native'].map((SHMKIT_BACKEND) =>
    Remote.process<typeof worker>(__filename, { SHMKIT_BACKEND, NODE_NO_WARNINGS: '1' }),
  );
  const rows: Row[] = [];
  for (const size of keyCounts(quick)) {
    const contestants = remotes.map(async (remote): Promise<Contestant> => ({
      name: `${await remote.call('prepare', size)} backend`,
      run: (from, to) => remote.call('read', from, to),
      contents: () => remote.call('contents'),
    }));
    const [js, native] = await race(await Promise.all(contestants), { quick, batch: 200_000 });
    rows.push(slowdown(`fallback get, ${count(size)} keys`, js, native, 5));
  }
  await Promise.all(remotes.map((remote) => remote.stop()));
  return rows;
}
