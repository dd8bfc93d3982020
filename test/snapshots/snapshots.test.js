const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { pathToFileURL } = require('node:url');
const { golden } = require('../support/saved-bytes');
const { bodyOf, contents, framed, make, outcome, SAMPLES, scratchFile } = require('./samples');

/** Adds entries until one is refused, and returns how many were not. */
function fillUp(structure, add, text) {
  for (let i = 0; ; i++) {
    try {
      add(structure, i, text);
    } catch (error) {
      expect(error.message).toMatch('no room');
      return i;
    }
  }
}

describe.each(Object.entries(SAMPLES))('%s', (kind, { golden: name, fill, add }) => {
  test('loads its golden file of version 1, and saves the same entries', async () => {
    const [file, expected] = [scratchFile(), Buffer.from(golden(`snapshot-${name}-v1`))];
    const [original, loaded] = [make(kind), make(kind)];
    fs.writeFileSync(file, expected);
    await loaded.load(file);
    await loaded.save(file);
    const saved = fs.readFileSync(file);
    const header = Buffer.from(expected).fill(kind.endsWith('Set') ? 1 : 2, 10, 11);
    expect(saved).toEqual(framed(header, bodyOf(saved)));
    const inOrder = ['SortedMap', 'PriorityQueue'].includes(kind);
    const arranged = (bytes) => (inOrder ? bodyOf(bytes) : bodyOf(bytes).sort());
    expect(arranged(saved)).toEqual(arranged(expected));
    fill(original);
    expect(loaded.size).toBeGreaterThan(3);
    expect(contents(loaded)).toEqual(contents(original));
  });

  test.each([0, 1200])('carries %i entries into a structure of another size', async (count) => {
    const file = scratchFile();
    const [original, loaded] = [make(kind, { maxBytes: '1MB' }), make(kind, { maxBytes: '9MB' })];
    for (let i = 0; i < count; i++) add(original, i, 'x'.repeat(300));
    await original.save(file);
    await loaded.load(pathToFileURL(file));
    expect(loaded.size).toBe(count);
    expect(contents(loaded).join()).toBe(contents(original).join());
  });

  test('rejects bad paths, other kinds and use after close', async () => {
    const [file, structure] = [scratchFile(), make(kind)];
    for (const method of ['save', 'load']) {
      await expect(structure[method](3)).rejects.toThrow(/path must be.*3/);
      expect(await outcome(structure[method](`${file}/missing`))).toBe('ENOENT');
    }
    await make(kind === 'SharedSet' ? 'SortedSet' : 'SharedSet').save(file);
    expect(await outcome(structure.load(file))).toBe('MISMATCH');
    await structure.save(file);
    const underWay = [structure.save(file), structure.load(file)].map(outcome);
    structure.close();
    expect(await Promise.all(underWay)).toEqual(['CLOSED', 'CLOSED']);
    expect(await outcome(structure.save(file))).toBe('CLOSED');
  });

  if (kind === 'SharedCache') return;

  test.each([1, 700])('is loaded whole or left alone, with values of %i bytes', async (bytes) => {
    const [file, text] = [scratchFile(), 'x'.repeat(bytes)];
    const options = kind === 'SharedMap' ? { shards: 4 } : {};
    const most = fillUp(make(kind, options), add, text);
    const outcomes = [];
    for (const share of [0.2, 0.5, 0.9, 0.97, 1, 1.03, 1.1, 3]) {
      const [source, target] = [make(kind, { maxBytes: '1MB' }), make(kind, options)];
      const count = Math.round(most * share);
      for (let i = 0; i < count; i++) add(source, i, text);
      add(target, -1, 'mine');
      await source.save(file);
      outcomes.push(await outcome(target.load(file)));
      expect(target.size).toBe(outcomes.at(-1) === 'done' ? count + 1 : 1);
    }
    expect([outcomes[0], outcomes.at(-1)]).toEqual(['done', 'FULL']);
  });
});

test('a full map of several shards takes its own snapshot back', async () => {
  const file = scratchFile();
  for (let round = 0; round < 8; round++) {
    const map = make('SharedMap', { shards: 4 });
    for (let i = 0; i < 100; i++) await outcome((async () => map.set(i, 'x'.repeat(2000)))());
    const { size } = map;
    await map.save(file);
    map.clear();
    await map.load(file);
    expect(map.size).toBe(size);
  }
});

test('a load overwrites the keys of the file and keeps the others', async () => {
  const [file, map] = [scratchFile(), make('SharedMap')];
  await map.set('saved', 1).save(file);
  await map.set('saved', 2).set('later', 3).load(file);
  expect(Object.fromEntries(map)).toEqual({ saved: 1, later: 3 });
});

test('values move without their codec', async () => {
  const codec = { encode: (date) => date.toISOString(), decode: (text) => new Date(text) };
  const [file, between] = [scratchFile(), make('SharedMap')];
  await make('SharedMap', { codec }).set('day', new Date(5)).save(file);
  await between.load(file);
  await between.save(file);
  const cache = make('SharedCache', { codec });
  await cache.load(file);
  expect(cache.get('day').getTime()).toBe(5);
});

test('an entry that is too large is FULL for a map, and left out by a cache', async () => {
  const file = scratchFile();
  const source = make('SharedMap', { maxBytes: '2MB' });
  await source.set('large', 'x'.repeat(600_000)).set('small', 1).save(file);
  const [map, cache, roomy] = [make('SharedMap'), make('SharedCache'), source];
  await expect(map.load(file)).rejects.toThrow(/600005 bytes.*Nothing was loaded/);
  await cache.load(file);
  roomy.clear();
  await roomy.load(file);
  expect([map.size, [...cache.keys()], roomy.get('large').length]).toEqual([0, ['small'], 600_000]);
});

test('a small cache evicts as it loads', async () => {
  const [file, map, cache] = [scratchFile(), make('SharedMap'), make('SharedCache', { max: 5 })];
  for (let i = 0; i < 50; i++) map.set(i, i);
  await map.save(file);
  await cache.load(file);
  expect(cache.size).toBe(5);
});

test('deadlines are wall-clock times, which run on while the file waits', async () => {
  const [file, map] = [scratchFile(), make('SharedMap')];
  const before = Date.now();
  await map.set('hour', 1, { ttl: 3_600_000 }).save(file);
  const deadline = bodyOf(fs.readFileSync(file)).readDoubleLE(8);
  expect(deadline).toBeGreaterThan(before + 3_599_000);
  expect(deadline).toBeLessThan(Date.now() + 3_600_002);

  await map.set('ever', 2).set('brief', 3, { ttl: 50 }).save(file);
  await sleep(100);
  const cache = make('SharedCache', { ttl: 60_000, ttlJitter: 1 });
  await cache.load(file);
  expect([cache.size, cache.ttl('ever')]).toEqual([2, Infinity]);
  expect(cache.ttl('hour')).toBeLessThan(3_599_950);
  expect(cache.ttl('hour')).toBeGreaterThan(3_500_000);
});

test('the loop turns during a save, and a queue that is polled meanwhile loses nothing', async () => {
  const file = scratchFile();
  const [queue, loaded] = [0, 1].map(() => make('PriorityQueue', { maxBytes: '4MB' }));
  for (let i = 0; i < 2000; i++) queue.push(`${i}`.padEnd(1000), Math.floor(i / 50));
  let outcomeOfSave;
  void outcome(queue.save(file)).then((result) => (outcomeOfSave = result));
  while (outcomeOfSave === undefined) {
    // Only once the first block is out, so that the polls fall among the steps.
    const [name] = fs.readdirSync(path.dirname(file));
    const { size = 0 } =
      fs.statSync(path.join(file, '..', String(name)), { throwIfNoEntry: false }) ?? {};
    if (size > 1000 && size < 1_500_000 && queue.size > 1900) queue.poll();
    await new Promise(setImmediate);
  }
  expect(outcomeOfSave).toBe('done');
  expect(queue.size).toBeLessThan(2000);
  await loaded.load(file);
  const numbers = Array.from({ length: loaded.size }, () => Number(loaded.poll()));
  expect(numbers).toEqual(Array.from({ length: 2000 }, (_, i) => i));
});

test('a sorted set whose scores change during a save has each member in it once', async () => {
  const file = scratchFile();
  const [set, loaded] = [0, 1].map(() => make('SortedSet', { maxBytes: '4MB' }));
  const members = Array.from({ length: 1500 }, (_, i) => `${i}`.padEnd(1000));
  members.forEach((member, i) => set.add(member, i));
  await set.save(file);
  const sizeAtRest = fs.statSync(file).size;
  let outcomeOfSave;
  void outcome(set.save(file)).then((result) => (outcomeOfSave = result));
  for (let lowest = -1; outcomeOfSave === undefined; lowest--) {
    set.add(set.range(-1, -1)[0].member, lowest);
    await new Promise(setImmediate);
  }
  await loaded.load(file);
  expect([outcomeOfSave, loaded.size]).toEqual(['done', members.length]);
  expect(fs.statSync(file).size).toBe(sizeAtRest);
});

test('a map that others fill during a load says that it has only a part', async () => {
  const [file, map] = [scratchFile(), make('SharedMap', { maxBytes: '2MB' })];
  for (let i = 0; i < 1000; i++) map.set(i, 'x'.repeat(1000));
  await map.save(file);
  map.clear();
  const loading = map.load(file);
  while (map.size === 0) await new Promise(setImmediate);
  fillUp(map, (_, i, text) => map.set(`other ${i}`, text), 'x'.repeat(1000));
  await expect(loading).rejects.toThrow('only some of the entries');
});
