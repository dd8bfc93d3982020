// Nothing that JavaScript can hand to the addon may crash the process.
const { run } = require('../support/agent');
const { useDirectory } = require('../support/cleanup');

const BINARY = require.resolve('../../build/Release/shmkit.node');

test('junk arguments to the raw addon are refused or harmless', async () => {
  useDirectory();
  // The limit on file size keeps a junk length from reserving gigabytes.
  const wrapper = ['sh', '-c', 'ulimit -f 4096 && exec "$@"', 'sh'];
  const fuzz = (_, binary) => require('./support/addon-fuzzer').fuzzAddon(binary, 1, 30);
  const tally = Object.entries(await run({ wrapper }, fuzz, BINARY));
  const never = (outcome) => tally.filter(([, n]) => n[outcome] === 0).map(([name]) => name);
  expect(never('accepted')).toEqual([]);
  expect(never('refused').sort()).toEqual([
    'canViewMappings',
    'clockOffset',
    'tableCoarseNow',
    'tableNow',
  ]);
});

test("junk written over a handle's memory gives errors or wrong answers, and no crash", async () => {
  const failures = await run('process', ({ shmkit }) => {
    const { randomCall } = require('./support/model-map');
    const random = new (require('./support/random').Random)(1);
    const failures = new Set();
    for (let round = 0; round < 150; round++) {
      const Class = random.pick([shmkit.SharedMap, shmkit.SharedCache]);
      const map = new Class({ maxBytes: '16KB', lockTimeout: 0 });
      const words = new Uint32Array(map.handle.locator.buffer, 4608);
      for (let step = 0; step < 200; step++) {
        if (step >= 100) words[random.below(words.length)] = random.size(1, 2 ** 32);
        const [method, ...args] = randomCall(random, 10);
        try {
          map[method](...args)?.next?.();
        } catch (error) {
          failures.add(error.code);
        }
      }
      map.close();
    }
    return [...failures];
  });
  expect(failures).toContain('ERR_SHMKIT_CORRUPT');
});
