const { test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { Checkout, Project } = require('./project');

test('installing from a git URL compiles the native backend', () => {
  const repository = new Checkout();
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@localhost'];
  repository.run('git', ['init', '--quiet']);
  repository.run('git', ['add', '--all']);
  repository.run('git', [...identity, 'commit', '--quiet', '--no-gpg-sign', '--message=Sources']);

  const project = new Project().install(`git+${pathToFileURL(repository.root)}`);
  project.assertNative('require.cjs');
  project.assertNative('import.mjs');
});
