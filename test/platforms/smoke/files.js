// What each system's files make hard: names, views of a column, and a name's reuse.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { Columns, Counter, SharedQueue } = require('shmkit');
const { run, start } = require('../../support/agent');
const { track } = require('../../support/cleanup');
const { runNode } = require('../../support/command');
const { isNative, segmentFile, uniqueName } = require('../../support/environment');

async function inspect(...args) {
  const home = path.dirname(require.resolve('shmkit/package.json'));
  const command = path.join(home, require('shmkit/package.json').bin.shmkit);
  const { code, stdout, stderr } = await runNode([command, ...args, '--json']);
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}

const checks = {
  async 'keeps names apart that a file system would confuse'() {
    const names = ['a:b', 'a:c', 'a', 'a.', 'con', 'nul.x', 'com1', 'Z'.repeat(200)];
    // macOS ignores case, and there the second of these is a MISMATCH.
    if (process.platform !== 'darwin') names.push('users', 'Users', 'userS', 'CON');
    names.forEach((name, i) => track(new Counter({ name })).add(i + 1));
    const read = ({ shmkit }, names) => names.map((name) => shmkit.Counter.open(name).value);
    assert.deepEqual(
      await run('process', read, names),
      names.map((_, i) => i + 1),
    );
    const { segments } = await inspect('ls');
    assert.deepEqual(segments.map(({ name }) => name).sort(), names.sort());
  },

  async 'shows a column to another process through a SharedArrayBuffer'() {
    const options = { name: uniqueName(), capacity: 5000, schema: { a: 'uint8', x: 'float64' } };
    const table = new Columns(options);
    for (const x of [3, 1, 2]) table.push({ a: 7, x });
    const view = table.column('x');
    assert.ok(view.buffer instanceof SharedArrayBuffer);
    const sort = ({ shmkit }, name) => void shmkit.Columns.open(name).column('x').sort();
    await run('process', sort, table.name);
    assert.deepEqual([...view, table.get(0).a], [1, 2, 3, 7]);

    // The old view is still there, and must neither keep the name nor reach its next owner.
    table.close();
    const next = track(new Columns(options));
    next.push({ a: 1, x: 5 });
    view.fill(9);
    assert.deepEqual([next.length, next.get(0).x], [1, 5]);
  },

  async 'lets the inspector remove the leftover of a killed process'() {
    const name = uniqueName();
    async function hold({ shmkit, send, receive }, name) {
      globalThis.kept = new shmkit.Counter({ name });
      send('holding');
      await receive();
    }
    const holder = start('process', hold, name);
    await holder.receive();
    await holder.kill();
    const [{ state, kind }] = (await inspect('ls')).segments;
    assert.deepEqual([state, kind], ['leftover', 'Counter']);
    await inspect('rm', name);
    assert.ok(!fs.existsSync(segmentFile(name)));
  },

  'refuses a file with a second link'() {
    const { name } = track(new Counter({ name: uniqueName() }));
    const link = `${segmentFile(name)}.link`;
    fs.writeFileSync(link, '', { mode: 0o600 });
    const other = uniqueName();
    fs.linkSync(link, segmentFile(other));
    try {
      assert.throws(() => new SharedQueue({ name: other, maxBytes: '64KB' }), /second hard link/);
    } finally {
      for (const file of [link, segmentFile(other)]) fs.rmSync(file);
    }
  },
};

module.exports = isNative ? checks : {};
