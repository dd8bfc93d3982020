const fs = require('node:fs');
const path = require('node:path');
const { execSync, spawnSync } = require('node:child_process');
const { isTooNew } = require('../../scripts/prebuild/symbols');
const { scratchDirectory } = require('../support/cleanup');

test('symbol versions compare by number, and one that is not known is refused', () => {
  const old = ['GLIBC_2.2.5', 'GLIBC_2.9', 'GLIBC_2.28', 'GLIBCXX_3.4.25', 'CXXABI_1.3.9'];
  const recent = ['GLIBC_2.29', 'GLIBCXX_3.4.26', 'CXXABI_1.3.13', 'GLIBC_ABI_DT_RELR', 'ZLIB_1.2'];
  expect([...old, ...recent].filter(isTooNew)).toEqual(recent);
});

const testOnPosix = process.platform === 'win32' ? test.skip : test;

testOnPosix('without the right Zig, the prebuild script says what to install', () => {
  const root = scratchDirectory();
  for (const part of ['bin', 'scripts']) {
    fs.cpSync(path.join(__dirname, '../..', part), path.join(root, part), { recursive: true });
  }
  const zig = path.join(root, 'zig');
  const find = (env) => {
    const args = ['-p', 'require("./scripts/prebuild/zig").findZig()'];
    return spawnSync(process.execPath, args, {
      cwd: root,
      env: { PATH: root, ...env },
      encoding: 'utf8',
    });
  };
  fs.writeFileSync(zig, '#!/bin/sh\necho 0.14.0', { mode: 0o755 });
  expect(find().stderr).toMatch(/Error: .* need Zig 0\.15\.2\. Put it on the PATH/);
  expect(find({ ZIG: zig }).stderr).toMatch(/Error: ZIG must name Zig 0\.15\.2/);
  fs.writeFileSync(zig, '#!/bin/sh\necho 0.15.2');
  expect([find().stdout, find({ ZIG: zig }).stdout]).toEqual(['zig\n', `${zig}\n`]);
});

testOnPosix('the prebuild script knows when npm runs it only as the hook of build', () => {
  const cwd = scratchDirectory();
  const prebuild = 'node -p "require(process.env.HOOK).isHookOfBuild()"';
  const scripts = { prebuild, build: 'true' };
  fs.writeFileSync(path.join(cwd, 'package.json'), JSON.stringify({ scripts }));
  const env = { ...process.env, HOOK: require.resolve('../../scripts/prebuild/hook') };
  const run = (script) => execSync(`npm run --silent ${script}`, { cwd, env, encoding: 'utf8' });
  expect([run('build'), run('prebuild')]).toEqual(['true\n', 'false\n']);
});
