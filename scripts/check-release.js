// Run by `npm publish`, which it stops unless the binaries are complete and current and the tarball
// is small enough.
'use strict';

const { REQUIRED, isCurrent, staleBinaries } = require('./prebuild/targets');
const { setUp } = require('./setup');
const { StepError, main, runNpm, say } = require('./setup/process');

const MAX_TARBALL_BYTES = 4_000_000;

main(() => {
  const stale = staleBinaries();
  const missing = REQUIRED.filter(({ file }) => !isCurrent(file) && !stale.includes(file));
  const problems = [
    ...missing.map(({ file }) => `${file} is missing`),
    ...stale.map((file) => `${file} was not made by npm run prebuild from these sources`),
  ];
  if (problems.length > 0) {
    throw new StepError(`cannot publish:\n  ${problems.join('\n  ')}\nRun npm run prebuild.`);
  }

  setUp([], { addon: false });
  const args = ['pack', '--dry-run', '--json', '--ignore-scripts'];
  /** @type {{ size: number, files: { path: string }[] }[]} */
  const [{ size, files }] = JSON.parse(runNpm(args, { stdio: ['ignore', 'pipe', 2] }));
  const unpacked = REQUIRED.find(({ file }) => !files.some(({ path }) => path === file));
  if (unpacked) throw new StepError(`cannot publish: the tarball lacks ${unpacked.file}`);
  const verdict = `the tarball has ${size} bytes, and must stay under ${MAX_TARBALL_BYTES}`;
  if (size >= MAX_TARBALL_BYTES) throw new StepError(`cannot publish: ${verdict}`);
  say(verdict);
});
