const manifest = require('../../package.json');
const { run } = require('../support/agent');

test('no version of another package can block an install', () => {
  // npm refuses an app whose version is outside a peer's range, even if the peer is optional.
  expect(manifest.peerDependencies).toBeUndefined();
});

test("each entry's declarations compile with no other package and only ES2022", async () => {
  const entries = Object.values(manifest.exports)
    .filter((file) => file.endsWith('.js'))
    .map((file) => require.resolve(`../../${file}`).replace(/js$/, 'd.ts'));
  const errors = await run(
    'process',
    (_, files) => {
      const ts = require('typescript');
      const options = { strict: true, types: [], lib: ['lib.es2022.d.ts'] };
      options.module = ts.ModuleKind.Node16;
      const host = ts.createCompilerHost(options);
      host.fileExists = (file) => !file.includes('/node_modules/') && ts.sys.fileExists(file);
      return files.map((file) => {
        const program = ts.createProgram([file], options, host);
        const own = program.getSourceFiles().filter((f) => !program.isSourceFileDefaultLibrary(f));
        const found = own.flatMap((source) => program.getSemanticDiagnostics(source));
        return ts.formatDiagnostics([...program.getOptionsDiagnostics(), ...found], host);
      });
    },
    entries,
  );
  expect(errors).toEqual(entries.map(() => ''));
});
