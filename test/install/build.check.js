// `npx shmkit build` in an installed package.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { ADDON, SHIPPED_GYP } = require('../../bin/toolchain');
const { PREBUILT, Project, TARBALL, withoutCompiler } = require('./project');

const BUILD = ['--no', 'shmkit', 'build', '--json'];
const project = new Project().install(TARBALL);

function assertRefused(args, env, message) {
  const { status, stdout, stderr } = project.attempt('npx', [...BUILD, ...args], env);
  assert.deepEqual({ status, stdout }, { status: 1, stdout: '' });
  assert.match(stderr, message);
}

test('it does nothing, and needs no compiler, where the prebuilt binary loads', () => {
  assert.deepEqual(JSON.parse(project.run('npx', BUILD, withoutCompiler())), { built: false });
  project.assertNative('require.cjs', PREBUILT);
});

test('with no binary and no compiler, it says what is missing', () => {
  fs.rmSync(project.installed('prebuilds'), { recursive: true });
  assertRefused([], withoutCompiler(), /no C\+\+ compiler was found/);
});

test('it compiles the shipped sources, and the result is used', () => {
  project.assertFallback('require.cjs', /Run npx shmkit build/);
  const report = JSON.parse(project.run('npx', BUILD));
  assert.deepEqual(report, { built: true, file: project.installed(ADDON) });
  project.assertNative('require.cjs', ADDON);
});

test('a build that fails, or whose result does not load, leaves the binary that works', () => {
  const target = { target_name: 'shmkit', sources: ['native/addon.cc'] };
  fs.writeFileSync(project.installed(SHIPPED_GYP), JSON.stringify({ targets: [target] }));
  for (const [source, message] of [
    ['int answer = undeclared;', /undeclared[^]*node-gyp failed/],
    ['int answer = 42;', /compiled, but does not load/],
  ]) {
    fs.writeFileSync(project.installed('native/addon.cc'), source);
    assertRefused(['--force'], {}, message);
    project.assertNative('require.cjs', ADDON);
  }
});
