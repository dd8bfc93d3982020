// Runs the real scripts, tsc and node-gyp on a project of a few lines, which builds in moments.
const fs = require('node:fs');
const path = require('node:path');
const { scratchDirectory } = require('../support/cleanup');
const { runNode } = require('../support/command');

const ROOT = path.resolve(__dirname, '../..');
const NO_COMPILER = { CXX: 'no-such-compiler' };
const testWithCompiler = SHMKIT_TEST_BACKEND === 'native' ? test : test.skip;

function tsconfig(rootDir, outDir, include) {
  const compilerOptions = {
    declaration: true,
    rootDir,
    outDir,
    lib: ['es5'],
    types: [],
    skipLibCheck: true,
  };
  return JSON.stringify({ compilerOptions, include: [include] });
}

function createProject() {
  const root = fs.realpathSync(scratchDirectory());
  const at = (file) => path.join(root, file);
  const write = (file, content) => {
    fs.mkdirSync(path.dirname(at(file)), { recursive: true });
    fs.writeFileSync(at(file), content);
  };
  for (const directory of ['bin', 'scripts']) {
    fs.cpSync(path.join(ROOT, directory), at(directory), { recursive: true });
  }
  fs.symlinkSync(path.join(ROOT, 'node_modules'), at('node_modules'), 'junction');
  write('package-lock.json', '{ "packages": {} }');
  write('tsconfig.json', tsconfig('lib', 'dist', 'lib'));
  write('examples/tsconfig.json', tsconfig('..', '../out', '.'));
  write('package.json', '{ "exports": { ".": "./dist/index.js" } }');
  write('test/internals.json', '[]');
  write('lib/index.ts', 'export const answer: number = 42;');
  write('lib/cli/main.ts', 'export function main() {}');
  write(
    'examples/cluster-cache/main.ts',
    `declare const process: any;
     process.stdout.write(JSON.stringify([process.cwd(), ...process.argv.slice(2)]));
     process.exitCode = 7;`,
  );
  write('binding.gyp', '{"targets": [{"target_name": "shmkit", "sources": ["native/addon.cc"]}]}');
  write('native/addon.cc', 'int answer() { return 42; }');
  // Stands in for npm, so that no test can install over the real node_modules.
  write('npm-cli.js', 'console.log("npm", process.argv[2]); process.exitCode = 1;');

  const start = (env, args = []) =>
    runNode([at('scripts/start.js'), ...args], {
      cwd: root,
      env: { SHMKIT_BACKEND: 'auto', INIT_CWD: root, npm_execpath: at('npm-cli.js'), ...env },
    });
  return { at, write, start };
}

test('with no compiler, npm start says so, drops a stale addon and runs', async () => {
  const { at, write, start } = createProject();
  write('build/Release/shmkit.node', 'from older sources');

  const args = ['--trace', 'a b/$HOME"*'];
  const { code, stdout, stderr } = await start({ ...NO_COMPILER, INIT_CWD: at('lib') }, args);

  expect(stderr).toMatch(/no C\+\+ compiler was found.*fallback/);
  expect(fs.existsSync(at('build/Release/shmkit.node'))).toBe(false);
  expect(JSON.parse(stdout)).toEqual([at('lib'), ...args]);
  expect(code).toBe(7);
});

test('a type error stops npm start, every time', async () => {
  const { write, start } = createProject();
  write('lib/index.ts', 'export const answer: string = 42;');
  for (let attempt = 0; attempt < 2; attempt++) {
    const { code, stdout, stderr } = await start(NO_COMPILER);
    expect(stderr).toMatch(/TS2322[^]*compiling lib\/ failed/);
    expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  }
});

test.each([
  ['is missing', { 'node_modules/absent': { version: '1.0.0' } }],
  ['has another version', { 'node_modules/typescript': { version: '0.0.1' } }],
])('dependencies are installed when one %s', async (_, packages) => {
  const { write, start } = createProject();
  write('package-lock.json', JSON.stringify({ packages }));
  expect((await start()).stderr).toMatch(/installing dependencies\nnpm ci\n/);
});

testWithCompiler('a step runs only when its input or output has changed', async () => {
  const { at, write, start } = createProject();
  const steps = async (env) => (await start(env)).stderr.match(/(?<=^\[shmkit\] ).*/gm) ?? [];

  const all = ['compiling lib/', 'compiling examples/', 'building the native addon'];
  expect(await steps()).toEqual(all);
  write('lib/index.ts', fs.readFileSync(at('lib/index.ts')));
  expect(await steps()).toEqual([]);
  expect(await steps(NO_COMPILER)).toEqual([]);

  write('lib/index.ts', 'export const answer: number = 43;');
  fs.rmSync(at('build/Release/shmkit.node'));
  expect(await steps()).toEqual(['compiling lib/', 'building the native addon']);
  expect(require(at('dist/index.js')).answer).toBe(43);
  expect(fs.existsSync(at('build/Release/shmkit.node'))).toBe(true);

  write('native/addon.cc', 'int answer() { return undeclared; }');
  const { code, stdout, stderr } = await start();
  expect(stderr).toMatch(/undeclared[^]*building the native addon failed/);
  expect(stderr).not.toContain('fallback');
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
});
