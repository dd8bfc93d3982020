// Keyv 6 on KeyvShared. The check runs this file as a program, in the project that has the tarball.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { compareKeyvs } = require('../support/keyv-calls');
const { assertNoSegments, privateEnvironment } = require('./isolation');

async function check({ Keyv }) {
  const { backend } = require('shmkit');
  const { KeyvShared } = require('shmkit/keyv');
  assert.equal(backend.name, process.env.SHMKIT_BACKEND);
  const open = (options) =>
    new Keyv({ store: new KeyvShared({ name: 'keyv-6', maxBytes: '1MB' }), ...options });

  for (const options of [{}, { namespace: 'n' }, { namespace: 'n', serialization: false }]) {
    const keyv = open(options);
    // Keyv 6 tells its own store the namespace only if it is given the Map.
    await compareKeyvs(keyv, new Keyv({ store: new Map(), ...options }));
    await keyv.disconnect();
  }

  const all = [undefined, 'a', 'a::b'].map((namespace) => open({ namespace }));
  const values = () => Promise.all(all.map((keyv) => keyv.get('key')));
  for (const [i, keyv] of all.entries()) await keyv.set('key', i);
  await all[1].clear();
  assert.deepEqual(await values(), [0, undefined, 2]);
  await all[0].clear();
  assert.deepEqual(await values(), [undefined, undefined, 2]);
  await assert.rejects(all[2].set('key', 'x'.repeat(2 ** 20)), /too large/);
  assert.equal(await all[2].get('key'), undefined);
  for (const keyv of all) await keyv.disconnect();
}

function runKeyv6({ file, host }, cwd) {
  for (const SHMKIT_BACKEND of ['native', 'js']) {
    const env = privateEnvironment({ SHMKIT_BACKEND });
    execFileSync(file, ['test/platforms/keyv-6.js', host], { cwd, env, timeout: 120_000 });
    assertNoSegments(env);
  }
  return 'as its own store, on both backends';
}

if (require.main === module) void check(require(process.argv[2]));

module.exports = { runKeyv6 };
