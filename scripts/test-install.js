// npm run test:install [-- FILE...]: installs the package outside the checkout as users do, and
// runs it. It needs Linux with glibc, GCC for x64 and arm64, git and the npm registry.
'use strict';

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { GLIBC } = require('./prebuild/targets');
const { StepError, main, run, runNpm } = require('./setup/process');
const { listFiles } = require('./setup/stamp');

main(() => {
  if (process.platform !== 'linux') throw new StepError('the install checks need Linux');
  const chosen = process.argv.slice(2);
  const all = listFiles(['test/install']).filter((file) => file.endsWith('.check.js'));
  run('prebuilding', process.execPath, ['scripts/prebuild.js', ...GLIBC.map(({ name }) => name)]);
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'shmkit-install-')));
  try {
    runNpm(['pack', '--loglevel=warn', '--pack-destination', scratch]);
    const tarball = path.join(scratch, fs.readdirSync(scratch)[0]);
    const options = ['--test-reporter=spec', `--test-concurrency=${os.availableParallelism()}`];
    run(
      'checking the install',
      process.execPath,
      ['--test', ...options, ...(chosen.length > 0 ? chosen : all)],
      { stdio: 'inherit', env: { ...process.env, SHMKIT_TEST_TARBALL: tarball } },
    );
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
});
