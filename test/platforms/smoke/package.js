// The package as it is installed: its binary, its entries and its command.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const shmkit = require('shmkit');
const { track } = require('../../support/cleanup');
const { runNode } = require('../../support/command');
const { isNative, segmentFile, uniqueName } = require('../../support/environment');

const manifest = require('shmkit/package.json');
const home = path.dirname(require.resolve('shmkit/package.json'));

async function cli(...args) {
  const command = path.join(home, manifest.bin.shmkit);
  const { code, stdout, stderr } = await runNode([command, ...args, '--json']);
  // The doctor counts the fallback as a problem.
  assert.equal(code, isNative ? 0 : 1, stderr);
  return JSON.parse(stdout);
}

module.exports = {
  'has the backend that was expected'() {
    const { name, simd, reason } = shmkit.backend;
    assert.equal(name, SHMKIT_TEST_BACKEND, reason);
    const vectors = { x64: /^(sse2|avx2|avx512)$/, arm64: /^neon$/ }[process.arch];
    assert.match(simd, isNative ? vectors : /^scalar$/);
  },

  'loads the prebuilt binary for this processor':
    isNative &&
    (() => {
      const binaries = Object.keys(require.cache).filter((file) => file.endsWith('.node'));
      const prebuilt = path.join(home, 'prebuilds', `${process.platform}-${process.arch}`);
      assert.deepEqual(binaries.map(path.dirname), [prebuilt]);
    }),

  async 'gives require and import the same exports, at every entry'() {
    const entries = Object.keys(manifest.exports).filter((entry) => !entry.endsWith('.json'));
    for (const entry of entries.map((entry) => path.posix.join('shmkit', entry))) {
      const [required, imported] = [require(entry), await import(entry)];
      assert.notEqual(Object.keys(required).length, 0);
      for (const [name, value] of Object.entries(required)) {
        assert.ok(value !== undefined && imported[name] === value, `${name} of ${entry}`);
      }
    }
  },

  async 'has a doctor that finds the same backend'() {
    const { backend, directory } = await cli('doctor');
    assert.deepEqual([backend, directory], [SHMKIT_TEST_BACKEND, process.env.SHMKIT_DIR]);
  },

  'has an inspector that sees a live cache':
    isNative &&
    (async () => {
      const name = uniqueName();
      track(new shmkit.SharedCache({ name, maxBytes: '1MB' })).set('key', 1);
      const [segment, ...others] = (await cli('ls')).segments;
      assert.deepEqual([segment.name, segment.state, others], [name, 'in-use', []]);
      assert.equal((await cli('stats', name)).stats.size, 1);
    }),

  'removes a segment when a process exits without closing it':
    isNative &&
    (async () => {
      for (const ending of ['', 'process.exit(0)']) {
        const name = uniqueName();
        const program = `globalThis.kept = new (require('shmkit').Counter)({ name: '${name}' });
          console.log(String(require('node:fs').existsSync(${JSON.stringify(segmentFile(name))})));
          ${ending}`;
        assert.deepEqual(await runNode(['-e', program]), { code: 0, stdout: 'true\n', stderr: '' });
        assert.ok(!fs.existsSync(segmentFile(name)), `left behind by ${ending || 'returning'}`);
      }
    }),
};
