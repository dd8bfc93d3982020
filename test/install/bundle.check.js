// An application bundled by esbuild.
const fs = require('node:fs');
const { test } = require('node:test');
const { buildSync } = require('esbuild');
const assert = require('node:assert/strict');
const { PREBUILT, Project, TARBALL } = require('./project');

const BUNDLED = /^shmkit was bundled.* Mark it as external/;
/** What an ES module bundle needs in order to hold any CommonJS that requires a part of Node. */
const REQUIRE =
  "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";
const FORMATS = {
  cjs: { entryPoints: ['require.cjs'], outfile: 'out/app.cjs' },
  esm: { entryPoints: ['import.mjs'], outfile: 'out/app.mjs', banner: { js: REQUIRE } },
};

const project = new Project().install(TARBALL);

function bundle(format, options) {
  const common = { absWorkingDir: project.root, bundle: true, platform: 'node', format };
  assert.deepEqual(buildSync({ ...common, ...FORMATS[format], ...options }).warnings, []);
  return FORMATS[format].outfile;
}

for (const format of Object.keys(FORMATS)) {
  test(`${format}: marked external, it is native`, () => {
    project.assertNative(bundle(format, { external: ['shmkit'] }));
  });

  test(`${format}: bundled and minified, it is the fallback, and says why`, () => {
    project.assertFallback(bundle(format, { minify: true }), BUNDLED);
  });
}

test("a bundle does not take the application's own addon for shmkit's", () => {
  fs.cpSync(project.installed(PREBUILT), project.at('build/Release/other.node'));
  project.assertFallback(bundle('cjs'), BUNDLED);
});
