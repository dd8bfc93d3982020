// How named segments come and go among processes.
const fs = require('node:fs');
const { Counter, SharedMap } = require('shmkit');
const { run, runTogether, start } = require('../support/agent');
const { track, useDirectory } = require('../support/cleanup');
const { segmentFile, uniqueName } = require('../support/environment');
const { range } = require('../support/fill');

/** Starts a process that creates these maps and writes to the first for ever. */
async function startWriter(...names) {
  const writer = start(
    'process',
    ({ shmkit, send }, names) => {
      const maps = names.map((name) => new shmkit.SharedMap({ name, maxBytes: '1MB' }));
      const value = 'x'.repeat(200_000);
      maps[0].set('key', value);
      send('writing');
      for (;;) maps[0].set('key', value);
    },
    names,
  );
  await writer.receive();
  return writer;
}

test('eight processes create one name at once, and one is killed while it does', async () => {
  const directory = useDirectory(fs.mkdtempSync(`${process.env.SHMKIT_DIR}/race-`));
  // Large enough that reserving it takes a while.
  const options = { name: 'raced', maxBytes: '48MB' };
  const join = async ({ shmkit, barrier }, index, options) => {
    await barrier();
    const map = new shmkit.SharedMap(options);
    map.set(index, index);
    await barrier();
    return [...map.keys()].filter((key) => key > 0).sort();
  };
  const [victim, ...rest] = range(8, (index) => start('process', join, index, options));
  await Promise.all([victim, ...rest].map((agent) => agent.receive()));
  victim.send('go');
  const deadline = performance.now() + 10_000;
  while (fs.readdirSync(directory).length === 0 && performance.now() < deadline);
  const killed = victim.kill();
  for (const agent of rest) agent.send('go');
  await Promise.all([killed, ...rest.map((agent) => agent.receive())]);
  for (const agent of rest) agent.send('go');
  for (const agent of rest) expect(await agent.result()).toEqual([1, 2, 3, 4, 5, 6, 7]);
  expect(fs.readdirSync(directory)).toEqual([]);
});

test('processes that race to create, join and remove a name never split it', async () => {
  const witness = track(new SharedMap({ name: uniqueName(), maxBytes: '64KB' }));
  const splits = await runTogether(
    'process',
    3,
    async ({ shmkit, barrier }, index, name) => {
      const witness = shmkit.SharedMap.open(name);
      let splits = 0;
      await barrier();
      for (let round = 1; round <= 400; round++) {
        const map = new shmkit.SharedMap({ name: `${name}-raced`, maxBytes: '16KB' });
        map.set(index, round);
        witness.set(index, round);
        // If the neighbour is in the same round before and after our read, it had the name open.
        const neighbour = (index + 1) % 3;
        const [before, seen, after] = [witness, map, witness].map((each) => each.get(neighbour));
        if (before !== undefined && before === after && seen !== before) splits++;
        witness.delete(index);
        map.close();
      }
      return splits;
    },
    witness.name,
  );
  expect(splits).toEqual([0, 0, 0]);
  expect(fs.existsSync(segmentFile(`${witness.name}-raced`))).toBe(false);
});

test('after every user is killed, the name starts empty and may change its shape', async () => {
  const [name, other, opened] = range(3, uniqueName);
  track(new Counter({ name: uniqueName() }));
  await (await startWriter(name, other, opened)).kill();
  expect(fs.existsSync(segmentFile(name))).toBe(true);
  const map = track(new SharedMap({ name, maxBytes: '1MB' }));
  expect([map.size, map.set('key', 1).get('key'), map.stats().recoveries]).toEqual([0, 1, 0]);
  expect(track(new Counter({ name: other })).value).toBe(0);
  expect(() => SharedMap.open(opened)).toFailWith('NOT_FOUND');
  fs.rmSync(segmentFile(opened), { force: true });
});

test('a first creation sweeps leftovers, but no live segment or other file', async () => {
  const directory = useDirectory();
  const live = track(new Counter({ name: 'live' }));
  fs.writeFileSync(`${directory}/notes.txt`, 'not a segment');
  await (await startWriter('leftover')).kill();
  expect(fs.readdirSync(directory)).toContain('leftover.shmkit');
  await run('process', ({ shmkit }) => void new shmkit.Counter({ name: 'new' }));
  expect(fs.readdirSync(directory).sort()).toEqual([`${live.name}.shmkit`, 'notes.txt']);
});

test('the last live user removes the segment, though another was killed', async () => {
  const name = uniqueName();
  const writer = await startWriter(name);
  const map = track(SharedMap.open(name));
  await writer.kill();
  expect(map.get('key')).toHaveLength(200_000);
  map.close();
  expect(fs.existsSync(segmentFile(name))).toBe(false);
});

test.each([
  ['process', 'returns'],
  ['process', 'exits'],
  ['process', 'exits with a thread running'],
  ['thread', 'returns'],
  ['thread', 'is terminated'],
])('the segment goes when its last %s %s without closing it', async (where, how) => {
  const name = uniqueName();
  const user = start(
    where,
    async ({ shmkit, barrier }, name, how) => {
      new shmkit.Counter({ name }).add();
      if (how.includes('thread')) {
        const hold = ({ shmkit, barrier }, name) => barrier(shmkit.Counter.open(name));
        await require('./support/agent').start('thread', hold, name).receive();
      }
      await barrier();
      if (how.startsWith('exits')) process.exit(0);
    },
    name,
    how,
  );
  await user.receive();
  expect(fs.existsSync(segmentFile(name))).toBe(true);
  if (how === 'is terminated') await user.kill();
  else user.send('go');
  await user.ended;
  expect(fs.existsSync(segmentFile(name))).toBe(false);
});

test("a killed user's child process does not keep its segment alive", async () => {
  const name = uniqueName();
  const user = start(
    'process',
    ({ shmkit, barrier, send }, name) => {
      new shmkit.Counter({ name }).add(5);
      send(require('node:child_process').spawn('sleep', ['30'], { stdio: 'ignore' }).pid);
      return barrier();
    },
    name,
  );
  const pid = await user.receive();
  try {
    await user.kill();
    expect(track(new Counter({ name })).value).toBe(0);
  } finally {
    process.kill(pid, 'SIGKILL');
  }
});
