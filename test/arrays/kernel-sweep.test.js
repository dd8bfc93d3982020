const { backend } = require('shmkit');
const { run } = require('../support/agent');
const { runNode } = require('../support/command');
const { isNative } = require('../support/environment');

const FAMILIES = [
  ['scalar', 'sse2', 'avx2', 'avx512'],
  ['scalar', 'neon'],
];

/** The instruction sets up to the one in use. */
const family = FAMILIES.find((levels) => levels.includes(backend.simd));
const LEVELS = isNative ? family.slice(0, family.indexOf(backend.simd) + 1) : ['scalar'];

test.each(LEVELS)('every kernel agrees with the reference on %s', async (level) => {
  const { simd, checks } = await run({ env: { SHMKIT_SIMD: level } }, ({ shmkit }) => {
    const { sweepEdges, sweepShapes, sweepSums } = require('./arrays/kernel-sweep');
    sweepShapes();
    sweepEdges();
    return { simd: shmkit.backend.simd, checks: sweepSums() };
  });
  expect(simd).toBe(level);
  expect(checks).toBeGreaterThan(100_000);
});

test('each element type loads its own loops, and no code is made from strings', async () => {
  const source = `
    const { sum } = require('shmkit');
    const loaded = () => Object.keys(require.cache).filter((file) => /typed-\\w+.js$/.test(file));
    for (const Type of [Int8Array, Float64Array, Int8Array]) {
      process.stdout.write([sum(Type.of(2, 3)), loaded().length] + ' ');
    }`;
  const args = ['--disallow-code-generation-from-strings', '--eval', source];
  const result = await runNode(args, { cwd: __dirname });
  expect(result).toMatchObject({ code: 0, stdout: '5,1 5,2 5,2 ' });
});
