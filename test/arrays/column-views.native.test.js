// A column of a named table is the only view of a file that users get.
const { isSharedArrayBuffer } = require('node:util/types');
const { Columns } = require('shmkit');
const { run, start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { succeeds, testIf, uniqueName } = require('../support/environment');

const ROWS = 5000;

function make() {
  const schema = { before: 'int32', x: 'int32', after: 'int32' };
  const table = track(new Columns({ name: uniqueName(), schema, capacity: ROWS }));
  for (let x = 0; x < ROWS; x++) table.push({ before: 7, x, after: 7 });
  return table;
}

const neighbours = (table) => [...new Set([...table.column('before'), ...table.column('after')])];

test('the built-in sort stays within a column that another process writes', async () => {
  const table = make();
  expect(isSharedArrayBuffer(table.column('x').buffer)).toBe(true);
  function scramble({ shmkit, send }, name) {
    const x = shmkit.Columns.open(name).column('x');
    send('ready');
    for (let n = 1; ; n = Math.imul(n, 48271)) x.fill(n);
  }
  function sortOften({ shmkit }, name) {
    const x = shmkit.Columns.open(name).column('x');
    for (const end = Date.now() + 500; Date.now() < end;) x.sort();
  }
  await start('process', scramble, table.name).receive();
  await run('process', sortOften, table.name);
  expect([table.length, neighbours(table)]).toEqual([ROWS, [7]]);
});

const hasSmallPages = succeeds('sh', '-c', 'test "$(getconf PAGESIZE)" = 4096');

testIf(hasSmallPages)("a column's buffer reaches nothing else in the table", async () => {
  const table = make();
  new Uint8Array(table.column('x').buffer).fill(255);
  expect([table.get(0).x, table.get(ROWS - 1).x, neighbours(table)]).toEqual([-1, -1, [7]]);
  new Uint8Array(table.column('before').buffer).fill(255);
  const count = ({ shmkit }, name) => shmkit.Columns.open(name).length;
  expect(await run('process', count, table.name)).toBe(ROWS);
});

test('a column that is sent to a thread is live, and safe after its table is closed', async () => {
  const table = make();
  async function write({ send, receive }, x) {
    x[0] = 42;
    send('written');
    await receive();
    return x.fill(1).length;
  }
  const worker = start('thread', write, table.column('x'));
  await worker.receive();
  expect(table.get(0).x).toBe(42);
  table.close();
  worker.send('closed');
  expect(await worker.result()).toBe(ROWS);
});

test('a column from a thread that has ended is cut off from the table', async () => {
  const table = make();
  const x = await run(
    'thread',
    ({ shmkit }, name) => shmkit.Columns.open(name).column('x'),
    table.name,
  );
  expect([x[1], x.fill(9)[1], table.get(1).x]).toEqual([0, 9, 1]);
});
