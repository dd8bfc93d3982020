// The golden files open here, and what is saved here is what is saved elsewhere.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const shmkit = require('shmkit');
const { contents, make, SAMPLES, scratchFile } = require('../../snapshots/samples');
const { track } = require('../../support/cleanup');
const { golden } = require('../../support/saved-bytes');

const fileOf = (kind) => `${kind.replace(/(?<=.)[A-Z](?=[a-z])/g, '-$&').toLowerCase()}-v1`;
const kindsWith = (method) => Object.keys(shmkit).filter((kind) => shmkit[kind][method]);
const load = (kind) => track(shmkit[kind].fromBytes(golden(fileOf(kind))));

for (const kind of kindsWith('fromBytes')) {
  exports[kind] = () => assert.deepEqual([...load(kind).toBytes()], [...golden(fileOf(kind))]);
}

for (const kind of kindsWith('fromJSON')) {
  exports[kind] = () => {
    const text = fs.readFileSync(require.resolve(`../../golden/${fileOf(kind)}.json`), 'utf8');
    const json = JSON.parse(text);
    assert.equal(JSON.stringify(shmkit[kind].fromJSON(json)), JSON.stringify(json));
  };
}

for (const [kind, { golden: name, fill }] of Object.entries(SAMPLES)) {
  exports[`a snapshot of a ${kind}`] = async () => {
    const [file, original, loaded] = [scratchFile(), make(kind), make(kind)];
    fill(original);
    await original.save(file);
    const expected = contents(original);
    for (const bytes of [fs.readFileSync(file), golden(`snapshot-${name}-v1`)]) {
      fs.writeFileSync(file, bytes);
      loaded.clear();
      await loaded.load(file);
      assert.deepEqual(contents(loaded), expected);
    }
  };
}

exports['keys hash as they did where the golden filter was made'] = () => {
  const keys = ['user:1', 'naïve 😀', '\ud800', 0.5, -7n, Buffer.of(1, 2), 'absent'];
  assert.deepEqual([...load('BloomFilter').hasMany(keys)], [0, 1, 2, 3, 4, 5]);
};
