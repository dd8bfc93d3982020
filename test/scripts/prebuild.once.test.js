const fs = require('node:fs');
const path = require('node:path');
const { execSync } = require('node:child_process');
const { isTooNew } = require('../../scripts/prebuild/symbols');
const { scratchDirectory } = require('../support/cleanup');

test('symbol versions compare by number, and one that is not known is refused', () => {
  const old = ['GLIBC_2.2.5', 'GLIBC_2.9', 'GLIBC_2.28', 'GLIBCXX_3.4.25', 'CXXABI_1.3.9'];
  const recent = ['GLIBC_2.29', 'GLIBCXX_3.4.26', 'CXXABI_1.3.13', 'GLIBC_ABI_DT_RELR', 'ZLIB_1.2'];
  expect([...old, ...recent].filter(isTooNew)).toEqual(recent);
});

const testOnPosix = process.platform === 'win32' ? test.skip : test;

testOnPosix('the prebuild script knows when npm runs it only as the hook of build', () => {
  const cwd = scratchDirectory();
  const prebuild = 'node -p "require(process.env.HOOK).isHookOfBuild()"';
  const scripts = { prebuild, build: 'true' };
  fs.writeFileSync(path.join(cwd, 'package.json'), JSON.stringify({ scripts }));
  const env = { ...process.env, HOOK: require.resolve('../../scripts/prebuild/hook') };
  const run = (script) => execSync(`npm run --silent ${script}`, { cwd, env, encoding: 'utf8' });
  expect([run('build'), run('prebuild')]).toEqual(['true\n', 'false\n']);
});
