const { execFile } = require('node:child_process');
const path = require('node:path');
const { promisify } = require('node:util');
const { run } = require('../../support/agent');
const scenario = require('./scenario');

afterEach(() => jest.useRealTimers());

test.each([
  ['modern', {}],
  ['legacy', { legacyFakeTimers: true }],
])("waits end under Jest's %s fake timers, installed before the load", async (_, config) => {
  jest.useFakeTimers(config);
  jest.resetModules();
  await scenario(require('shmkit'));
});

test.each(['before', 'after'])("waits end under node:test's, installed %s the load", (when) =>
  run(
    'process',
    async (context, when) => {
      if (when === 'after') void context.shmkit;
      require('node:test').mock.timers.enable();
      await require('./sync/fake-timers/scenario')(context.shmkit);
    },
    when,
  ),
);

test('a wait ends though hrtime is a stub that stands still', async () => {
  const code = await run('process', (context) => {
    process.hrtime = () => [0, 0];
    const queue = new context.shmkit.SharedQueue({ maxBytes: '64KB' });
    return queue.take({ timeout: 5 }).catch((error) => error.code);
  });
  expect(code).toBe('ERR_SHMKIT_TIMEOUT');
});

test("waits end under Vitest's, installed before the load", async () => {
  const vitest = path.join(path.dirname(require.resolve('vitest/package.json')), 'vitest.mjs');
  const args = [vitest, 'run', 'vitest.spec', '--root', __dirname, '--no-cache', '--pool=threads'];
  const env = { ...process.env, NO_COLOR: '1' };
  const limits = { timeout: 55_000, killSignal: 'SIGKILL' };
  const { stdout } = await promisify(execFile)(process.execPath, args, { env, ...limits });
  expect(stdout).toMatch(/Tests +1 passed/);
});
