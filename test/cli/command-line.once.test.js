const { readCommandLine } = require('../../dist/cli/command-line');
const { runNode } = require('../support/command');
const { BIN, inspect } = require('./run');

test.each([
  [[], /command must be one of 'ls'/],
  [['toString'], /command must be one of 'ls'/],
  [['ls', 'x'], /ls takes no name/],
  [['rm'], /rm takes one name/],
  [['rm', '../x'], /name must be/],
  [['ls', '--count=1'], /options of top/],
  [['top', '--count=0'], /--count must be an integer from 1/],
  [['top', '--interval=1s'], /--interval must be .*'1s'/],
  [['ls', '--force'], /--force is an option of build/],
  [['ls', '--all'], /--all/],
  [['build', 'x'], /build takes no name/],
])('%j is refused', (args, message) => {
  expect(() => readCommandLine(args)).toThrow(message);
});

test('bad usage exits with 2, and its error can be JSON', async () => {
  const { code, stdout, stderr } = await inspect('ls', '--force', '--json');
  expect([code, stdout, JSON.parse(stderr).error.code]).toEqual([2, '', 'ERR_USAGE']);
});

test.each(['--version', '-v'])('%s gives the version, whatever the environment', async (flag) => {
  const { version } = require('../../package.json');
  const run = (...args) => runNode([BIN, ...args], { env: { SHMKIT_BACKEND: 'fast' } });
  expect(await run(flag)).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
  expect(JSON.parse((await run(flag, '--json')).stdout)).toEqual({ version });
});

test('a bad environment is one line of error, and does not get in the way of --help', async () => {
  const run = (arg) => runNode([BIN, arg], { env: { SHMKIT_BACKEND: 'fast' } });
  const stderr = expect.stringMatching(/^shmkit: SHMKIT_BACKEND must be .*\n$/);
  expect(await run('doctor')).toEqual({ code: 1, stdout: '', stderr });
  expect(await run('--help')).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Usage/) });
});
