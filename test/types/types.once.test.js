const { run } = require('../support/agent');

test('the published declarations are sound, and give the types in this directory', async () => {
  const { checked, errors } = await run(
    'process',
    (_, directory) => {
      const ts = require('typescript');
      const config = ts.getParsedCommandLineOfConfigFile(`${directory}/tsconfig.json`, {}, ts.sys);
      const program = ts.createProgram(config.fileNames, config.options);
      // tsc checks all declaration files or none, and those of other packages take many seconds.
      const own = program.getSourceFiles().filter((f) => !f.fileName.includes('/node_modules/'));
      const errors = [
        ...config.errors,
        ...program.getOptionsDiagnostics(),
        ...own.flatMap((file) => program.getSyntacticDiagnostics(file)),
        ...own.flatMap((file) => program.getSemanticDiagnostics(file)),
      ];
      return {
        checked: own.map(({ fileName }) => fileName.split('/').slice(-2).join('/')),
        errors: ts.formatDiagnostics(errors, ts.createCompilerHost(config.options)),
      };
    },
    __dirname,
  );
  expect(errors).toBe('');
  expect(checked).toEqual(
    expect.arrayContaining(['dist/index.d.ts', 'dist/redis.d.ts', 'types/arrays.ts']),
  );
});
