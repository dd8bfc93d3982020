// A project outside the checkout that has installed the tarball, as a user's would have.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ROOT, run } = require('../../scripts/setup/process');

/** What the smoke suite and the pm2 server need of test/. */
const COPIED = ['platforms', 'support', 'golden', 'snapshots/samples.js'];

function pack(targets, directory) {
  run('npm run prebuild', process.execPath, ['scripts/prebuild.js', ...targets]);
  run('npm pack', 'npm', ['pack', '--loglevel=error', '--pack-destination', directory]);
  return path.join(directory, fs.readdirSync(directory)[0]);
}

/** Installs `tarball`, or else the checkout with binaries for `targets`. Returns the path. */
function createProject(tarball, targets) {
  const directory = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'shmkit-platforms-')));
  process.on('exit', () => fs.rmSync(directory, { recursive: true, force: true }));
  const file = tarball ? path.resolve(tarball) : pack(targets, directory);
  const flags = ['--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  run('installing the tarball', 'npm', ['install', '--prefix', directory, ...flags, file]);
  for (const part of COPIED) {
    fs.cpSync(path.join(ROOT, 'test', part), path.join(directory, 'test', part), {
      recursive: true,
    });
  }
  return directory;
}

module.exports = { createProject };
