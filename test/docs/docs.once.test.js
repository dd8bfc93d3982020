// Each js or ts block in the docs is a whole program, and must run cleanly as it is printed.
const fs = require('node:fs');
const path = require('node:path');
const { scratchDirectory } = require('../support/cleanup');
const { runNode } = require('../support/command');
const { describeWithRedis } = require('../support/redis');
const { anchors, codeBlocks, relativeLinks } = require('./markdown');

const ROOT = path.resolve(__dirname, '../..');
const EXTENSIONS = { js: 'js', javascript: 'js', cjs: 'js', mjs: 'js', ts: 'ts', typescript: 'ts' };

const read = (file) => fs.readFileSync(path.resolve(ROOT, file), 'utf8').replaceAll('\r\n', '\n');
const pages = ['.', 'docs']
  .flatMap((parent) =>
    fs.readdirSync(path.join(ROOT, parent)).map((file) => path.posix.join(parent, file)),
  )
  .filter((file) => file.endsWith('.md'));

const programs = pages.flatMap((page) =>
  codeBlocks(read(page))
    .filter(({ language }) => language in EXTENSIONS)
    .map(({ language, code, line }) => {
      const format = /^\s*(import|export) /m.test(code) ? 'm' : 'c';
      const file = `${page.replace(/\W/g, '-')}-${line}.${format}${EXTENSIONS[language]}`;
      return { place: `${page}:${line}`, file, code };
    }),
);

const needsRedis = ({ code }) => /['"](ioredis|redis|shmkit\/redis)['"]/.test(code);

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

  async function expectToRun(file, env) {
    const script = path.join(directory, file.replace(/ts$/, 'js'));
    const options = { cwd: scratchDirectory(), timeout: 20_000, env };
    const { code, stderr } = await runNode([script], options);
    expect(code === 0 ? 'ok' : `ended with ${code}\n${stderr}`).toBe('ok');
  }

  test.each(programs.filter((program) => !needsRedis(program)))('$place runs', ({ file }) =>
    expectToRun(file),
  );

  describeWithRedis('with Redis', (redis) => {
    test.each(programs.filter(needsRedis))('$place runs', async ({ file, code }) => {
      // Otherwise it would write to whichever Redis has the default port.
      expect(code).toContain('process.env.REDIS_URL');
      const { host, port } = redis().options;
      await expectToRun(file, { REDIS_URL: `redis://${host}:${port}` });
    });
  });
});

test.each(pages)('the links in %s lead somewhere', (page) => {
  const broken = relativeLinks(read(page)).filter((link) => {
    const [file, anchor] = link.split('#').map(decodeURIComponent);
    const target = path.join(ROOT, file ? path.join(path.dirname(page), file) : page);
    if (!fs.existsSync(target)) return true;
    return anchor && target.endsWith('.md') && !anchors(read(target)).includes(anchor);
  });
  expect(broken).toEqual([]);
});

test('blocks, links and headings are found in a page', () => {
  const page = [
    '# `X.open()` and more',
    '[a](a.md#top) [b](https://example.com) `c[0](d)`',
    '  ```js',
    '  # e[0](f)',
    '  ```',
    '[g]: ../g.md',
  ].join('\n');
  expect(codeBlocks(page)).toEqual([{ language: 'js', code: '  # e[0](f)\n', line: 3 }]);
  expect(relativeLinks(page)).toEqual(['a.md#top', '../g.md']);
  expect(anchors(page)).toEqual(['xopen-and-more']);
});
