const fs = require('node:fs');
const { connect, createServer } = require('node:net');
const { once } = require('node:events');
const path = require('node:path');
const { text } = require('node:stream/consumers');
const { defer, scratchDirectory } = require('../support/cleanup');
const { runNode, startNode } = require('../support/command');

const MAIN = path.resolve(__dirname, '../../out/examples/cluster-cache/main.js');
const native = SHMKIT_TEST_BACKEND === 'native';

/** The figures in a row of the report: the shared cache's, then the per-worker caches'. */
function row(report, label) {
  const [, ...cells] = new RegExp(`^${label} +(\\S+) +(\\S+)$`, 'm').exec(report);
  return cells.map((cell) => parseFloat(cell.replaceAll(',', '')));
}

afterEach(() => expect(fs.readdirSync(process.env.SHMKIT_DIR)).toEqual([]));

test('replays a trace through a kill, and beats per-worker caches', async () => {
  const cwd = scratchDirectory();
  const keys = ['a/b?c#d', '..', '100%', 'ключ 🔑', ...Array(197).keys()];
  fs.writeFileSync(path.join(cwd, 'my trace'), `${keys.join('\n')}\n`.repeat(5));

  const { code, stdout, stderr } = await runNode([MAIN, '--trace', 'my trace', '--workers=2'], {
    cwd,
  });

  expect(stderr).toMatch(native ? /killed process \d+ with SIGKILL/ : /killed thread \d+/);
  expect(stderr.match(/ replaces /g)).toHaveLength(2);
  expect(stderr).toContain('shared cache: 1,005 of 1,005 requests');
  expect(stdout).toMatch(native ? /native, 2 worker processes/ : /js.*, 2 worker threads/);
  expect(stdout).toContain('1,005 requests for 201 keys');
  expect(row(stdout, 'answered')).toEqual([1005, 1005]);
  expect(row(stdout, 'whole values')).toEqual([1005, 1005]);
  const [shared, separate] = row(stdout, 'hit ratio');
  expect(shared).toBeLessThanOrEqual(80);
  expect(shared).toBeGreaterThan(separate);
  expect(stdout).toContain('Check passed');
  expect(code).toBe(0);
});

test('fails its check when counts are lost and values are torn', async () => {
  const { code, stdout } = await runNode([MAIN, '--requests=400', '--workers=2'], {
    env: { NODE_OPTIONS: `--require ${JSON.stringify(require.resolve('./sabotage'))}` },
  });

  expect(stdout).toContain('Check FAILED');
  expect(stdout).toMatch(/shared cache: \d+ values were not whole/);
  expect(stdout).toMatch(/shared cache: \d+ requests were counted, but 400 were answered/);
  expect(code).toBe(1);
});

test('--serve answers from one cache until it is interrupted', async () => {
  const { child, ended, printed } = startNode([MAIN, '--serve', '--workers=2']);
  const [, first, second] = await printed(/curl -i (\S+)\/items.*\n.*curl -i (\S+)\/items/);
  const get = (url) => fetch(url, { headers: { connection: 'close' } });

  const miss = await get(`${first}/items/42`);
  const hit = await get(`${second}/items/42`);
  expect([miss, hit].map((answer) => answer.headers.get('x-cache'))).toEqual(['miss', 'hit']);
  const item = await hit.json();
  expect(item).toEqual(await miss.json());
  expect(item).toMatchObject({ key: '42', price: { currency: 'EUR' } });
  expect(hit.headers.get('last-modified')).toBe(new Date(item.updatedAt).toUTCString());
  expect((await get(`${first}/items/%zz`)).status).toBe(400);
  expect((await get(`${first}/items/${'k'.repeat(1025)}`)).status).toBe(414);
  expect((await get(`${first}/other`)).status).toBe(404);
  expect(await (await get(`${first}/stats`)).json()).toMatchObject({ requests: 2, originLoads: 1 });

  const scrape = await get(`${second}/metrics`);
  expect(scrape.headers.get('content-type')).toMatch(/^text\/plain/);
  expect(await scrape.text()).toMatch(
    /_count\{status="200"\} 3\n[^]*shmkit_entries\{name="items"\} 1\n/,
  );

  // Pipelined, so that they arrive faster than the limit however busy the machine is.
  const socket = connect(Number(new URL(first).port), '127.0.0.1');
  const request = 'GET /items/42 HTTP/1.1\r\nhost: test\r\n';
  socket.write(`${request}\r\n`.repeat(500) + `${request}connection: close\r\n\r\n`);
  expect(await text(socket)).toMatch(/^HTTP\/1.1 200 [^]*HTTP\/1.1 429 [^]*retry-after: 1\r/);

  child.kill('SIGINT');
  expect((await ended).code).toBe(0);
});

test('says so when its port is taken', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  defer(() => server.close());
  await once(server, 'listening');

  const port = `--port=${server.address().port}`;
  const { code, stderr } = await runNode([MAIN, '--serve', '--workers=2', port]);

  expect(stderr).toMatch(/cannot start a worker: .*EADDRINUSE/);
  expect(code).toBe(1);
});
