// Each js or ts block in the docs, or in a TSDoc comment, is a whole program and must run as printed.
// What follows `// =>` on its lines must be the lines that it prints, in order.
const fs = require('node:fs');
const path = require('node:path');
const { scratchDirectory } = require('../support/cleanup');
const { runNode } = require('../support/command');
const { describeWithRedis } = require('../support/redis');
const { codeBlocks } = require('./markdown');
const { PAGES, ROOT, SOURCES, read, readComments } = require('./pages');

const EXTENSIONS = { js: 'js', javascript: 'js', cjs: 'js', mjs: 'js', ts: 'ts', typescript: 'ts' };

const programs = [...PAGES, ...SOURCES].flatMap((page) =>
  codeBlocks(PAGES.includes(page) ? read(page) : readComments(page))
    .filter(({ language }) => language in EXTENSIONS)
    .map(({ language, code, line }) => {
      const format = /^\s*(import|export) /m.test(code) ? 'm' : 'c';
      const file = `${page.replace(/\W/g, '-')}-${line}.${format}${EXTENSIONS[language]}`;
      return { place: `${page}:${line}`, file, code };
    }),
);

const isModule = ({ file }) => /\.m[jt]s$/.test(file);
const needsRedis = ({ code }) => /['"](ioredis|redis|shmkit\/redis)['"]/.test(code);

test('every @example is among the programs', () => {
  const tagged = SOURCES.flatMap((file) => (read(file).match(/@example/g) ?? []).map(() => file));
  const found = programs.map(({ place }) => place.split(':')[0]);
  expect(tagged).toContain('lib/cache/shared-cache.ts');
  expect(found.filter((file) => SOURCES.includes(file))).toEqual(tagged);
});

describe('code', () => {
  let directory;
  let typeErrors = '';

  beforeAll(async () => {
    // Inside the package, where 'shmkit' resolves to the package itself.
    fs.mkdirSync(path.join(ROOT, '.cache'), { recursive: true });
    directory = fs.mkdtempSync(path.join(ROOT, '.cache', 'docs-'));
    for (const { file, code } of programs) fs.writeFileSync(path.join(directory, file), code);

    const files = programs.map(({ file }) => file).filter((file) => file.endsWith('ts'));
    if (files.length === 0) return;
    const compilerOptions = {
      rootDir: '.',
      outDir: '.',
      declaration: false,
      noUnusedLocals: false,
    };
    const config = { extends: '../../tsconfig.json', compilerOptions, files, include: [] };
    fs.writeFileSync(path.join(directory, 'tsconfig.json'), JSON.stringify(config));
    const tsc = path.join(ROOT, 'node_modules/typescript/bin/tsc');
    const { stdout, stderr } = await runNode([tsc], { cwd: directory });
    typeErrors = stdout + stderr;
  });

  afterAll(() => fs.rmSync(directory, { recursive: true, force: true }));

  test('the TypeScript has no type error', () => {
    expect(typeErrors).toBe('');
  });

  const scriptOf = ({ file }) => path.join(directory, file.replace(/ts$/, 'js'));
  const run = (args, env) => runNode(args, { cwd: scratchDirectory(), timeout: 40_000, env });

  function expectSuccess({ code, stderr }) {
    expect(code === 0 ? 'ok' : `ended with ${code}\n${stderr}`).toBe('ok');
  }

  function expectOutcome(program, outcome) {
    expectSuccess(outcome);
    const promised = [...program.code.matchAll(/\/\/ => (.*)/g)].map(([, line]) => line);
    const printed = outcome.stdout.split('\n');
    expect(printed.filter((line) => promised.includes(line))).toEqual(promised);
  }

  describe('as ES modules', () => {
    const modules = programs.filter((program) => isModule(program) && !needsRedis(program));
    let outcomes;

    beforeAll(async () => {
      const ended = await run([require.resolve('./run-modules'), ...modules.map(scriptOf)]);
      expectSuccess(ended);
      outcomes = JSON.parse(ended.stdout);
    });

    test.each(modules)('$place runs', (program) => {
      expectOutcome(program, outcomes[scriptOf(program)]);
    });
  });

  test.each(programs.filter((program) => !isModule(program) && !needsRedis(program)))(
    '$place runs',
    async (program) => expectOutcome(program, await run([scriptOf(program)])),
  );

  describeWithRedis('with Redis', (redis) => {
    test.each(programs.filter(needsRedis))('$place runs', async (program) => {
      // Otherwise it would write to whichever Redis has the default port.
      expect(program.code).toContain('process.env.REDIS_URL');
      const { host, port } = redis().options;
      const env = { REDIS_URL: `redis://${host}:${port}` };
      expectOutcome(program, await run([scriptOf(program)], env));
    });
  });
});
