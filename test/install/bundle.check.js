// An application that is bundled by esbuild or webpack, or traced by @vercel/nft.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { promisify } = require('node:util');
const { nodeFileTrace } = require('@vercel/nft');
const { buildSync } = require('esbuild');
const webpack = promisify(require('webpack'));
const { PREBUILT, Project, TARBALL } = require('./project');

const BUNDLED = /^shmkit was bundled.* Mark it as external/;
/** What an ES module bundle needs in order to hold any CommonJS that requires a part of Node. */
const REQUIRE =
  "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";
const ENTRIES = { cjs: 'require.cjs', esm: 'import.mjs' };

const project = new Project().install(TARBALL);

const BUNDLERS = {
  esbuild(format, outfile, isExternal) {
    const { warnings } = buildSync({
      absWorkingDir: project.root,
      entryPoints: [ENTRIES[format]],
      outfile,
      format,
      bundle: true,
      minify: true,
      platform: 'node',
      external: isExternal ? ['shmkit'] : [],
      banner: format === 'esm' ? { js: REQUIRE } : {},
    });
    assert.deepEqual(warnings, []);
  },
  async webpack(format, filename, isExternal) {
    const module = format === 'esm';
    const { compilation } = await webpack({
      context: project.root,
      entry: `./${ENTRIES[format]}`,
      mode: 'production',
      target: 'node20',
      output: { path: project.root, filename, module },
      experiments: { outputModule: module },
      externals: isExternal ? { shmkit: `${module ? 'module' : 'commonjs'} shmkit` } : {},
    });
    assert.deepEqual([...compilation.errors, ...compilation.warnings], []);
  },
};

/** Another directory, which has only those files of the project. */
function deploy(...files) {
  const target = new Project();
  for (const file of files) fs.cpSync(project.at(file), target.at(file), { recursive: true });
  return target;
}

for (const [name, bundle] of Object.entries(BUNDLERS)) {
  for (const [format, extension] of Object.entries({ cjs: 'cjs', esm: 'mjs' })) {
    const app = `out/app.${extension}`;

    test(`${name}, ${format}: marked external, it is native`, async () => {
      await bundle(format, app, true);
      project.assertNative(app);
    });

    test(`${name}, ${format}: inlined`, async (t) => {
      await bundle(format, app, false);

      await t.test('it uses the binary of the same version beside the bundle', () => {
        project.assertNative(app);
      });

      await t.test("it never uses another version's", () => {
        const target = deploy(app, 'node_modules/shmkit');
        const manifest = target.installed('package.json');
        fs.writeFileSync(manifest, JSON.stringify({ ...require(manifest), version: '0.0.1' }));
        target.assertFallback(app, /is version 0\.0\.1\. Mark it as external/);
      });

      await t.test("alone, it warns of the reason, and leaves the application's own addon", () => {
        const target = deploy(app);
        fs.cpSync(project.installed(PREBUILT), target.at('build/Release/shmkit.node'));
        target.assertFallback(app, BUNDLED);
        const { stderr } = target.attempt(process.execPath, [app]);
        assert.match(stderr, /SHMKIT_JS_BACKEND.*shmkit was bundled/);
        assert.doesNotMatch(stderr, /npx/);
      });
    });
  }
}

for (const entry of Object.values(ENTRIES)) {
  test(`the files that @vercel/nft traces from ${entry} are enough`, async () => {
    const { fileList } = await nodeFileTrace([project.at(entry)], { base: project.root });
    const all = fs.readdirSync(project.installed('prebuilds'), { recursive: true });
    const binaries = all.filter((file) => file.endsWith('.node'));
    const isTraced = (file) => fileList.has(`node_modules/shmkit/prebuilds/${file}`);
    assert.deepEqual(binaries.filter(isTraced), binaries);

    const target = deploy(...fileList);
    target.assertNative(entry);
    fs.rmSync(target.installed(PREBUILT));
    target.assertFallback(entry, /This copy of shmkit is partial/);
  });
}
