// The installed package's entries and declarations, as strict tools see them.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { devDependencies, exports: entries } = require('../../package.json');
const { tool } = require('../../scripts/setup/process');
const { Project, TARBALL } = require('./project');

const MAIN = `
import { Counter, SharedCache, backend } from 'shmkit';

const users = new SharedCache<{ plan: string }>({ maxBytes: '1MB' });
const plan: string | undefined = users.set('a', { plan: 'pro' }).get('a')?.plan;
const name: 'native' | 'js' = backend.name;
export function misuse(counter: Counter): void {
  // @ts-expect-error A value has the declared type.
  users.set('a', 1);
  // @ts-expect-error So has an amount.
  counter.add('1');
}
console.log(name, plan);
`;

const ADAPTERS = `
import { rateLimit } from 'express-rate-limit';
import Keyv from 'keyv';
import { SharedStore } from 'shmkit/express-rate-limit';
import { KeyvShared } from 'shmkit/keyv';
import { TieredCache, type TieredCacheOptions } from 'shmkit/redis';

export const limit = (store: SharedStore) => rateLimit({ store });
export const wrap = (store: KeyvShared) => new Keyv({ store });
export type Options = TieredCacheOptions<string>;
console.log(SharedStore.name, KeyvShared.name, TieredCache.name);
`;

const pinned = (...names) => names.map((name) => `${name}@${devDependencies[name]}`);
const project = new Project().install(TARBALL, ...pinned('@types/node'));

/** Compiles a source as CommonJS and as an ES module, and gives what each prints. */
function compileAndRun(source) {
  const files = ['consumer.cts', 'consumer.mts'];
  for (const file of files) fs.writeFileSync(project.at(file), source);
  const compilerOptions = {
    module: 'node16',
    target: 'es2022',
    lib: ['es2022'],
    types: ['node'],
    strict: true,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    skipLibCheck: false,
  };
  fs.writeFileSync(project.at('tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  project.run(process.execPath, [tool('typescript', 'tsc')]);
  return ['consumer.cjs', 'consumer.mjs'].map((file) => project.run(process.execPath, [file]));
}

test("a strict consumer of the main entry compiles and runs, with no adapter's host", () => {
  assert.deepEqual(compileAndRun(MAIN), Array(2).fill('native pro\n'));
});

test('a strict consumer of the other entries compiles and runs', () => {
  for (const entry of Object.keys(entries).filter((name) => !/^\.$|\.json$/.test(name))) {
    assert.ok(ADAPTERS.includes(`'shmkit${entry.slice(1)}'`), `${entry} is not covered`);
  }
  project.install(...pinned('keyv', 'express-rate-limit', '@types/express'));
  assert.deepEqual(compileAndRun(ADAPTERS), Array(2).fill('SharedStore KeyvShared TieredCache\n'));
});

test('publint finds nothing', () => {
  project.run(process.execPath, [tool('publint'), 'run', TARBALL, '--strict']);
});

test('@arethetypeswrong/cli finds nothing', () => {
  project.run(process.execPath, [tool('@arethetypeswrong/cli', 'attw'), TARBALL]);
});
