// The package in apps that have other versions of its adapters' hosts, or no types of Node.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { exports: entries } = require('../../package.json');
const { tool } = require('../../scripts/setup/process');
const { Project, TARBALL } = require('./project');

const IMPORTS = Object.keys(entries)
  .filter((entry) => !entry.endsWith('.json'))
  .map((entry, i) => `export * as entry${i} from 'shmkit${entry.slice(1)}';\n`)
  .join('');

const KEYV = `
import { Keyv } from 'keyv';
import { KeyvShared } from 'shmkit/keyv';
export const wrap = (store: KeyvShared) => [new Keyv(store), new Keyv({ store })];
`;

function compile(project, source, options) {
  fs.writeFileSync(project.at('consumer.mts'), source);
  const compilerOptions = { module: 'node16', strict: true, noEmit: true, types: [], ...options };
  const config = { compilerOptions, files: ['consumer.mts'] };
  fs.writeFileSync(project.at('tsconfig.json'), JSON.stringify(config));
  project.run(process.execPath, [tool('typescript', 'tsc')]);
}

test('it installs beside older and newer hosts, and its types need none of them', () => {
  const hosts = ['keyv@6', 'redis@4', 'ioredis@4', 'express-rate-limit@7'];
  const project = new Project().install(...hosts).install(TARBALL);
  assert.equal(fs.existsSync(project.at('node_modules/@types/node')), false);
  compile(project, IMPORTS, { lib: ['es2022'], skipLibCheck: false });
  compile(project, KEYV, { skipLibCheck: true });
});
