// Bundles lib/ into dist/ with Rolldown. It is a program, since the rest of the setup is synchronous.
//
// `import` needs every export at once, and Node is slow to load many files, so all that the main
// entry imports is one chunk. The entry itself only re-exports from that chunk: Node scans an
// entry's whole text for the names of its exports. All of it is CommonJS, so that `import` and
// `require` share one copy.
'use strict';

const fs = require('node:fs');
const { isBuiltin } = require('node:module');
const path = require('node:path');
const { version } = require('../../package.json');
const { copies, splitCopy } = require('./copies');
const { COMMAND, PUBLIC } = require('./entries');
const { ROOT, StepError, main } = require('./process');
const { TRACER_HINTS } = require('./traced-files');

/**
 * The modules that tests require as `dist/<module>`. Each gets a file that re-exports from the
 * chunks, so a test sees the same classes as the package. These files are not shipped.
 * @type {string[]}
 */
const INTERNALS = require('../../test/internals.json');

/** @import { Plugin } from 'rolldown' with { 'resolution-mode': 'import' } */

const LIB = path.join(ROOT, 'lib');
const DIST = path.join(ROOT, 'dist');

/** @param {string} file */
const moduleOf = (file) => path.relative(LIB, file).replaceAll('\\', '/').replace(/\.ts$/, '');

/**
 * Each chunk takes the modules that match, and what they import, unless an earlier one has them.
 * Rolldown divides the rest by the entries that use it.
 * @type {Record<string, RegExp>}
 */
const CHUNKS = {
  // What must load without choosing a backend: the fallback uses it while the choice is being made,
  // and `shmkit build` when there is no addon to choose.
  base: /^backend\/(?!loader$)[^/]+$|^checks\/arguments$|^sharing\/names$/,
  fallback: /^backend\/js\//,
  // lib/package-root.ts looks for this one by name.
  library: /^index$/,
  'redis-shared': /^redis$/,
  command: /^cli\/main$/,
};

/**
 * Makes each `require` of a module in lib/ load a file of its own, when it is first called.
 * @returns {Plugin}
 */
function lazyRequires() {
  const emitted = new Set();
  return {
    name: 'lazy-requires',
    async resolveId(request, importer, { kind }) {
      if (kind !== 'require-call' || !request.startsWith('.')) return null;
      const target = await this.resolve(request, importer);
      if (!target) return null;
      const { original, copy } = splitCopy(target.id);
      const words = [...moduleOf(original).split('/'), copy];
      const fileName = `shmkit.${words.filter((word) => word && word !== 'index').join('-')}.js`;
      if (!emitted.has(fileName)) {
        emitted.add(fileName);
        this.emitFile({ type: 'chunk', id: target.id, fileName });
      }
      return { id: `./${fileName}`, external: true };
    },
  };
}

/** @param {string} name */
function sourceOf(name) {
  const file = [`${name}.ts`, `${name}/index.ts`]
    .map((candidate) => path.join(LIB, candidate))
    .find((candidate) => fs.existsSync(candidate));
  if (file) return file;
  throw new StepError(`package.json or test/internals.json names lib/${name}, which is missing`);
}

main(async () => {
  const { build } = await import('rolldown');
  const { output } = await build({
    cwd: ROOT,
    input: Object.fromEntries([
      ...[...PUBLIC, ...INTERNALS].map((name) => [name, sourceOf(name)]),
      ['shmkit.cli', sourceOf(COMMAND)],
    ]),
    platform: 'node',
    tsconfig: path.join(ROOT, 'tsconfig.json'),
    external: (request) => isBuiltin(request) || !(request[0] === '.' || path.isAbsolute(request)),
    preserveEntrySignatures: 'strict',
    transform: { define: { SHMKIT_VERSION: `"${version}"` } },
    plugins: [lazyRequires(), copies()],
    checks: { pluginTimings: false },
    experimental: { attachDebugInfo: 'none' },
    onLog: (level, log, report) => report(level === 'warn' ? 'error' : level, log),
    output: {
      dir: DIST,
      format: 'cjs',
      strict: true,
      esModule: true,
      generatedCode: { symbols: false },
      keepNames: true,
      comments: false,
      // Short local names are quicker to parse. Lines stay: Node prints the one that threw.
      minify: {
        compress: false,
        mangle: { keepNames: { class: true, function: true } },
        codegen: { removeWhitespace: false },
      },
      postFooter: ({ name }) => (name === 'library' ? TRACER_HINTS : ''),
      chunkFileNames: 'shmkit.[name].js',
      codeSplitting: {
        groups: Object.entries(CHUNKS).map(([name, pattern], index, all) => ({
          name,
          test: (id) => pattern.test(moduleOf(id)),
          priority: all.length - index,
        })),
      },
      // The maps lead to lib/, which is shipped: embedded, the kernels would be there ten times.
      sourcemap: true,
      sourcemapExcludeSources: true,
      sourcemapPathTransform: (source) => splitCopy(source).original,
    },
  });

  for (const file of output) {
    if (file.type === 'chunk' && INTERNALS.includes(file.name) && file.moduleIds.length > 0) {
      throw new StepError(`dist/${file.fileName} is not shipped, but holds code. See CHUNKS.`);
    }
  }
  const unshipped = INTERNALS.map((name) => `/${name}.js\n/${name}.js.map\n`);
  fs.writeFileSync(path.join(DIST, '.npmignore'), unshipped.join(''));
});
