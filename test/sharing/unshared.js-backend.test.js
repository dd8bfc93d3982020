// The fallback says so wherever a name reaches less far than its user may think.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { Counter } = require('shmkit');
const { run, start } = require('../support/agent');
const { scratchDirectory, track } = require('../support/cleanup');
const { uniqueName } = require('../support/environment');

test('the first name gives one process warning', async () => {
  const warnings = await run('process', async ({ shmkit }) => {
    const warnings = [];
    process.on('warning', (warning) => warnings.push(warning.message));
    for (const name of [undefined, 'first', 'second', 'first']) new shmkit.Counter({ name });
    await new Promise(setImmediate);
    return warnings;
  });
  expect(warnings).toEqual([expect.stringMatching(/"first".*this process/)]);
});

test('a thread that did not inherit a name gets UNSHARED, unless it allows that', async () => {
  const name = uniqueName();
  const early = start(
    'thread',
    async ({ shmkit: { Counter }, barrier }, name) => {
      const assert = require('node:assert');
      await barrier();
      const refusal = { code: 'ERR_SHMKIT_UNSHARED', message: /allowUnshared/ };
      assert.throws(() => new Counter({ name }), refusal);
      assert.throws(() => Counter.open(name), refusal);
      return new Counter({ name, allowUnshared: true }).value;
    },
    name,
  );
  await early.receive();
  track(new Counter({ name })).add(5);
  early.send('go');
  expect(await early.result()).toBe(0);
});

test('a cluster worker gets UNSHARED for a name, unless it allows that', () => {
  const script = path.join(scratchDirectory(), 'cluster.js');
  fs.writeFileSync(
    script,
    `const cluster = require('node:cluster');
    const { Counter } = require(${JSON.stringify(require.resolve('shmkit'))});
    if (cluster.isPrimary) cluster.fork();
    else {
      for (const options of [{ name: 'x' }, { name: 'x', allowUnshared: true }, {}]) {
        try { console.log(new Counter(options).scope); } catch (error) {
          console.log(error.code, error.message.includes('SHMKIT_BACKEND is js'));
        }
      }
      process.disconnect();
    }`,
  );
  const output = execFileSync(process.execPath, ['--no-warnings', script], { encoding: 'utf8' });
  expect(output).toBe('ERR_SHMKIT_UNSHARED true\nprocess\nprocess\n');
});
