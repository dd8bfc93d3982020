// `node --expose-gc wine-guards.js OPEN`, on Windows: what only that system's code refuses or frees.
// OPEN is a directory that everybody can write to.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { Columns, Counter, backend } = require('shmkit');

function assertRefused(directory, message) {
  const before = process.env.SHMKIT_DIR;
  process.env.SHMKIT_DIR = directory;
  assert.throws(() => new Counter({ name: 'x' }), { code: 'ERR_SHMKIT_PERMISSION', message });
  process.env.SHMKIT_DIR = before;
}

function viewAndClose() {
  const table = new Columns({ name: 'viewed', capacity: 8, schema: { x: 'int32' } });
  table.push({ x: 1 });
  assert.equal(table.column('x')[0], 1);
  table.close();
}

async function main() {
  assert.equal(backend.name, 'native', backend.reason);
  assertRefused(process.argv[2], /writable by others/);
  assertRefused(__filename, /not a directory/);

  // The removed file goes only once V8 has destroyed the buffer, and the mapping with it.
  viewAndClose();
  for (let tries = 0; fs.readdirSync(process.env.SHMKIT_DIR).length > 0; tries++) {
    assert.ok(tries < 200, 'a collected view keeps its file');
    globalThis.gc();
    await sleep(10);
  }
  console.log('refuses unsafe directories, and frees a collected view');
}

main();
