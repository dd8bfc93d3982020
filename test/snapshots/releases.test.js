// What the versions of the format hold, and what fitted into the release that wrote version 1.
const fs = require('node:fs');
const { isNative } = require('../support/environment');
const { golden } = require('../support/saved-bytes');
const { INSTANCES, REPACKED, show, TYPES: types } = require('../support/stored-values');
const { framed, make, SAMPLES, scratchFile } = require('./samples');

/** How many entries of a number and null a map of 64 KB held in release 1. */
const FITTED = isNative ? 1402 : 1420;

async function loaded(kind, bytes, options) {
  const [file, structure] = [scratchFile(), make(kind, options)];
  fs.writeFileSync(file, bytes);
  await structure.load(file);
  return structure;
}

/** Entry `i` of these files has the key or priority `i`. */
const valuesOf = (structure) =>
  Array.from({ length: structure.size }, (_, i) =>
    show(structure.poll ? structure.poll() : structure.get(i)),
  );

describe.each(['SharedMap', 'SharedCache', 'SortedMap', 'PriorityQueue'])('%s', (kind) => {
  const values = Object.values({ ...REPACKED, ...INSTANCES }).map(show);
  const version2 = () => golden(`snapshot-${SAMPLES[kind].golden}-v2`);

  test('loads its golden file of version 2', async () => {
    expect(valuesOf(await loaded(kind, version2(), { types }))).toEqual(values);
  });

  test('passes values on without their types', async () => {
    const file = scratchFile();
    await (await loaded(kind, version2())).save(file);
    expect(valuesOf(await loaded(kind, fs.readFileSync(file), { types }))).toEqual(values);
  });
});

describe('a map of version 1', () => {
  const version1 = () => golden('snapshot-map-objects-v1');

  test('gives the values that are now stored in other forms, and swaps them', async () => {
    const map = await loaded('SharedMap', version1());
    const values = Object.values(REPACKED);
    expect(valuesOf(map)).toEqual(values.map(show));
    expect(values.filter((value, i) => !map.compareAndSet(i, value, 0))).toEqual([]);
  });

  test('that filled its memory loads whole into as much', async () => {
    const entries = Array.from({ length: FITTED }, (_, i) => {
      // A number for its key, and null for its value.
      const entry = Buffer.from('02010800000000000000000000000000', 'hex');
      entry.writeDoubleLE(i, 8);
      return entry;
    });
    const map = await loaded('SharedMap', framed(version1(), Buffer.concat(entries)));
    expect(map.size).toBe(FITTED);
  });
});
