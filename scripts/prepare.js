// Run by npm before it packs this directory, which installing from git also does, and after
// `npm install` in it. It leaves a current dist/, and no binary that is of other sources.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { ADDON } = require('../bin/toolchain');
const { REQUIRED, hostTarget, isCurrent, remove, staleBinaries } = require('./prebuild/targets');
const { setUp } = require('./setup');
const { ROOT, main, say } = require('./setup/process');

main(() => {
  for (const file of staleBinaries()) {
    say(`removing ${file}, which npm run prebuild did not make from these sources`);
    remove(file);
  }
  const host = hostTarget();
  const isServed = isCurrent(host.file) || REQUIRED.every(({ file }) => isCurrent(file));
  setUp([], { addon: !isServed });
  if (isServed || !fs.existsSync(path.join(ROOT, ADDON))) return;
  // Any compiler will do for this one. It gets no record, so it cannot be published.
  fs.cpSync(path.join(ROOT, ADDON), path.join(ROOT, host.file));
  say(`${host.file} is built for this machine only; npm run prebuild makes portable binaries`);
});
