import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { race, type Contestant } from '../harness/race';
import { difference, type Row, type Score } from '../harness/row';
import type { Settings } from '../harness/suite';

function script(name: string, path: string, source: string): Contestant {
  writeFileSync(path, source);
  // Reading extra certificates can take longer than all the rest of a start, and adds only noise.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  return { name, run: () => execFileSync(process.execPath, [path], { encoding: 'utf8', env }) };
}

function inMilliseconds(score: Score): Score {
  return { ...score, value: score.value / 1e6 };
}

/** The whole life of a process that loads the package from node_modules, against an empty one. */
export async function run({ quick, directory }: Settings): Promise<Row[]> {
  const modules = join(directory, 'node_modules');
  mkdirSync(modules);
  symlinkSync(dirname(require.resolve('shmkit/package.json')), join(modules, 'shmkit'), 'junction');
  const use = "new SharedCache({ maxBytes: '1MB' });";
  const scores = await race(
    [
      script(
        'shmkit',
        join(directory, 'use.js'),
        `const { SharedCache } = require('shmkit'); ${use}`,
      ),
      script('shmkit', join(directory, 'use.mjs'), `import { SharedCache } from 'shmkit'; ${use}`),
      script('an empty script', join(directory, 'empty.js'), ''),
      script('an empty module', join(directory, 'empty.mjs'), ''),
    ],
    { quick, batch: 1 },
  );
  const [required, imported, empty, emptyModule] = scores.map(inMilliseconds);
  return [
    difference('require, and one SharedCache', 'ms', required, empty, { under: 35 }),
    difference('import, and one SharedCache', 'ms', imported, emptyModule, { under: 35 }),
  ];
}
