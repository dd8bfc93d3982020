// What bundling could break without any other test noticing.
const path = require('node:path');
const shmkit = require('shmkit');
const { runNode } = require('../support/command');
const { PUBLIC } = require('../../scripts/setup/entries');

const cwd = path.resolve(__dirname, '../..');
const ENTRIES = PUBLIC.map((name) => (name === 'index' ? 'shmkit' : `shmkit/${name}`));

test('each exported class keeps its name', () => {
  const classes = Object.keys(shmkit).filter((name) => typeof shmkit[name] === 'function');
  expect(classes).toContain('SharedCache');
  expect(classes.map((name) => shmkit[name].name)).toEqual(classes);
});

test('each export can be imported by name', async () => {
  const source = `import { ${Object.keys(shmkit).join(', ')} } from 'shmkit';`;
  const result = await runNode(['--input-type=module', '--eval', source], { cwd });
  expect(result).toMatchObject({ code: 0, stderr: '' });
});

test('import and require give the same values, from every entry', async () => {
  const source = `
    import assert from 'node:assert/strict';
    import { createRequire } from 'node:module';
    for (const entry of ${JSON.stringify(ENTRIES)}) {
      const required = createRequire(import.meta.url)(entry);
      const imported = await import(entry);
      assert.equal(imported.default, required);
      for (const name of Object.keys(required)) assert.equal(imported[name], required[name], name);
    }`;
  const result = await runNode(['--input-type=module', '--eval', source], { cwd });
  expect(result).toMatchObject({ code: 0, stderr: '' });
});

test('an internal module has the classes that the package uses', () => {
  const { Crdt } = require('../../dist/distributed/crdt/crdt');
  expect(new shmkit.GCounter()).toBeInstanceOf(Crdt);
});

test('the main entry chooses the backend, and loads no subpath and no kernels', async () => {
  const source = "require('shmkit'); console.log(Object.keys(require.cache).join('\\n'))";
  const { stdout } = await runNode(['--eval', source], { cwd, env: { SHMKIT_BACKEND: 'js' } });
  expect(stdout.match(/(?<=dist[\\/]).*(?=\.js$)/gm).sort()).toEqual([
    'index',
    'shmkit.backend-js',
    'shmkit.base',
    'shmkit.fallback',
    'shmkit.library',
    'shmkit.rolldown-runtime',
  ]);
});
