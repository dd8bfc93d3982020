// Installing the tarball on a machine with no compiler.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { NPM_QUIETLY, PREBUILT, Project, TARBALL, withoutCompiler } = require('./project');

/** The last line that runs on Node 20. */
const PNPM = 'pnpm@10.34.9';

test('npm with --ignore-scripts gives the native backend, to require and to import', () => {
  const project = new Project(withoutCompiler()).install('--ignore-scripts', TARBALL);
  project.assertNative('require.cjs');
  project.assertNative('import.mjs');
  const doctor = JSON.parse(project.run('npx', ['--no', 'shmkit', 'doctor', '--json']));
  assert.equal(doctor.backend, 'native');
});

test('npm install and npm ci find nothing to run when scripts are allowed', () => {
  const project = new Project(withoutCompiler()).install('--ignore-scripts=false', TARBALL);
  project.run('npm', ['ci', '--ignore-scripts=false', ...NPM_QUIETLY]);
  project.assertNative('require.cjs');
  const { packages } = JSON.parse(fs.readFileSync(project.at('package-lock.json'), 'utf8'));
  assert.deepEqual(
    Object.entries(packages).map(([name, { hasInstallScript }]) => [name, hasInstallScript]),
    ['', 'node_modules/node-addon-api', 'node_modules/shmkit'].map((name) => [name, undefined]),
  );
});

test('pnpm gives the native backend, and has no script to approve', () => {
  const tools = new Project().install('--ignore-scripts', PNPM);
  for (const option of ['--ignore-scripts', '--config.strict-dep-builds=true']) {
    const project = new Project(withoutCompiler());
    const store = `--store-dir=${project.at('.store')}`;
    project.run(tools.at('node_modules/.bin/pnpm'), ['add', TARBALL, option, store]);
    assert.match(project.installed(), /\.pnpm/);
    project.assertNative('require.cjs');
    project.assertNative('import.mjs');
  }
});

test('a binary that cannot be used gives the fallback between threads, and the reason', async (t) => {
  const project = new Project(withoutCompiler()).install(TARBALL);
  const file = project.installed(PREBUILT);
  const bytes = fs.readFileSync(file);
  const half = bytes.length >> 1;
  const otherCpu = process.arch === 'x64' ? 'arm64' : 'x64';
  const foreign = fs.readFileSync(
    project.installed(`prebuilds/linux-${otherCpu}/shmkit.glibc.node`),
  );
  for (const [state, content, reason] of [
    ['cut off', bytes.subarray(0, half), /is truncated\. Install shmkit again/],
    ['zeros from halfway', Buffer.from(bytes).fill(0, half), /is damaged\. Install shmkit again/],
    ['overwritten', 'not a library\n'.repeat(99), /does not load \(invalid ELF header\)/],
    ['for another CPU', foreign, /does not load .* Run npx shmkit build/],
    ['removed', undefined, /has no binary for linux-\w+\. Run npx shmkit build/],
  ]) {
    await t.test(state, () => {
      if (content) fs.writeFileSync(file, content);
      else fs.rmSync(file);
      project.assertFallback('require.cjs', reason);
    });
  }
});

test('with source maps on, a stack names the line of shipped TypeScript that threw', () => {
  const project = new Project(withoutCompiler()).install(TARBALL);
  for (const call of ['new Counter({ unknown: 1 })', 'dot(new Int8Array(1), new Int8Array(2))']) {
    const source = `const { Counter, dot } = require('shmkit');
      try { ${call}; } catch (error) { console.log(error.stack); }`;
    const stack = project.run(process.execPath, ['--enable-source-maps', '--eval', source]);
    const [, file, line] = /^ +at .*?\((.+):(\d+):\d+\)$/m.exec(stack);
    assert.ok(file.startsWith(project.installed('lib')) && file.endsWith('.ts'), stack);
    assert.match(fs.readFileSync(file, 'utf8').split('\n')[line - 1], /new (Type|Range)Error/);
  }
});
