const path = require('node:path');
const { runNode } = require('../support/command');

// The clients are apart, as checking their own declarations too would take many seconds.
test.each([
  ['are sound, and infer the types in this directory', '.'],
  ['accept both Redis client packages', 'clients'],
])('the published declarations %s', async (_, directory) => {
  const tsc = require.resolve('../../node_modules/typescript/bin/tsc');
  const ended = await runNode([tsc, '--project', path.join(__dirname, directory)]);
  expect(ended).toEqual({ code: 0, stdout: '', stderr: '' });
});
