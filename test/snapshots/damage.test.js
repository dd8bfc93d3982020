const fs = require('node:fs');
const path = require('node:path');
const { run, start } = require('../support/agent');
const { isNative, testIf } = require('../support/environment');
const { Random } = require('../support/random');
const { golden } = require('../support/saved-bytes');
const { bodyOf, contents, framed, make, outcome, SAMPLES, scratchFile } = require('./samples');

function mutated(bytes, random) {
  const copy = Buffer.from(bytes);
  const at = random.below(copy.length);
  const how = random.below(5);
  if (how === 0) return copy.subarray(0, at);
  if (how === 1) return Buffer.concat([copy.subarray(0, at + 1), copy.subarray(at)]);
  copy[at] ^= how === 2 ? 1 + random.below(255) : 1 << random.below(8);
  return copy;
}

describe.each(Object.keys(SAMPLES).filter((kind) => kind !== 'SharedCache'))('%s', (kind) => {
  const intact = golden(`snapshot-${SAMPLES[kind].golden}-v1`);

  test('every mutation of a file is CORRUPT, and changes nothing', async () => {
    const [file, structure, random] = [scratchFile(), make(kind), new Random(1, intact.length)];
    for (let round = 0; round < 60; round++) {
      fs.writeFileSync(file, mutated(intact, random));
      expect([round, await outcome(structure.load(file))]).toEqual([round, 'CORRUPT']);
    }
    expect(structure.size).toBe(0);
  });

  test('mutated entries under a right checksum load whole or not at all', async () => {
    const [file, structure, random] = [scratchFile(), make(kind), new Random(2, intact.length)];
    const seen = new Set();
    for (let round = 0; round < 100; round++) {
      fs.writeFileSync(file, framed(intact, mutated(bodyOf(intact), random)));
      const result = await outcome(structure.load(file));
      seen.add(result === 'done' ? result : `${result}, with ${structure.size} entries`);
      structure.clear();
    }
    expect([...seen].sort()).toEqual(['CORRUPT, with 0 entries', 'done']);
  });
});

test('a late block that is damaged, lost or moved is noticed before the first is stored', async () => {
  const [file, map, intact] = [scratchFile(), make('SharedMap'), golden('snapshot-map-v1')];
  const body = bodyOf(intact);
  const whole = framed(intact, body, body, body);
  const size = body.length + 12;
  const [head, a, b] = [0, 1, 2].map((i) =>
    whole.subarray(i && 16 + (i - 1) * size, 16 + i * size),
  );
  const rest = whole.subarray(16 + 2 * size);
  for (const pieces of [[whole.subarray(0, -12)], [head, a, rest], [head, b, a, rest], []]) {
    fs.writeFileSync(file, Buffer.concat(pieces));
    expect([await outcome(map.load(file)), map.size]).toEqual(['CORRUPT', 0]);
  }
  fs.writeFileSync(file, Buffer.concat([head, a, b, rest]));
  expect(await outcome(map.load(file))).toBe('done');
});

test.each([
  ['SharedMap', 0],
  ['SharedMap', 3],
  ['SharedSet', 2],
])('a snapshot of a %s in version %i is MISMATCH', async (kind, version) => {
  const file = scratchFile();
  const header = golden(`snapshot-${SAMPLES[kind].golden}-v1`).fill(version, 10, 11);
  fs.writeFileSync(file, framed(header));
  await expect(make(kind).load(file)).rejects.toMatchObject({
    code: 'ERR_SHMKIT_MISMATCH',
    message: expect.stringContaining(`version ${version}`),
  });
});

describe('the previous snapshot', () => {
  const onPosix = testIf(process.platform !== 'win32');

  async function previous() {
    const file = scratchFile();
    await make('SharedMap').set('old', 1).save(file);
    return [file, fs.readFileSync(file)];
  }

  onPosix('is replaced by one that only its owner can read', async () => {
    const [file] = await previous();
    fs.chmodSync(file, 0o644);
    const map = make('SharedMap').set('new', 2);
    await Promise.all([map.save(file), map.save(file)]);
    expect(fs.statSync(file).mode & 0o777).toBe(0o600);
    expect(fs.readdirSync(path.dirname(file))).toEqual(['snapshot']);
    const loaded = make('SharedMap');
    await loaded.load(file);
    expect(contents(loaded)).toEqual(contents(map));
  });

  // The file is written in the same way on both backends.
  testIf(isNative)('outlasts a write that finds no room', async () => {
    const [file, bytes] = await previous();
    const wrapper = ['sh', '-c', 'ulimit -f 64; exec "$@"', 'sh'];
    const save = ({ shmkit }, file) => {
      const map = new shmkit.SharedMap({ maxBytes: '1MB' }).set('new', 'x'.repeat(100_000));
      return map.save(file).catch((error) => error.code);
    };
    expect(await run({ wrapper }, save, file)).toBe('EFBIG');
    expect(fs.readFileSync(file)).toEqual(bytes);
    expect(fs.readdirSync(path.dirname(file))).toEqual(['snapshot']);
  });

  testIf(isNative)('outlasts a kill in the middle of a save', async () => {
    const [file, bytes] = await previous();
    const saveUntilKilled = async ({ shmkit }, file) => {
      const [fs, path] = [require('node:fs'), require('node:path')];
      const map = new shmkit.SharedMap({ maxBytes: '4MB' });
      for (let i = 0; i < 2000; i++) map.set(i, 'x'.repeat(1000));
      void map.save(file);
      const directory = path.dirname(file);
      const isLarge = (name) => fs.statSync(path.join(directory, name)).size > 100_000;
      while (!fs.readdirSync(directory).some(isLarge)) await new Promise(setImmediate);
      process.kill(process.pid, 'SIGKILL');
    };
    await expect(start('process', saveUntilKilled, file).result()).rejects.toThrow('SIGKILL');
    expect(fs.readFileSync(file)).toEqual(bytes);
  });
});
