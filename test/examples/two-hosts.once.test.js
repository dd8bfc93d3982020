const { runNode } = require('../support/command');
const { succeeds, testIf } = require('../support/environment');

const canRun = Boolean(process.env.CI) || succeeds('redis-server', '--version');

testIf(canRun)(
  'in the example of two hosts, one sees what the other loads and writes',
  async () => {
    const stdout = [
      "A read 'free' from the database",
      "B read 'free' from Redis",
      "B read 'free' from memory",
      "A wrote 'pro'",
      "B read 'pro' from Redis",
      "B read 'pro' from memory",
      '',
    ].join('\n');
    const script = require.resolve('../../out/examples/two-hosts.js');
    expect(await runNode(['--no-warnings', script])).toEqual({ code: 0, stdout, stderr: '' });
  },
);
