// What can be told of a binary without running it. One with a fault is never recorded.
'use strict';

const fs = require('node:fs');
const { machOFaults } = require('./mach-o');
const { librariesBeyondMusl, newerNeeds } = require('./symbols');

/**
 * Why `file` would not load on some of the systems that `target` stands for.
 * @param {string} file
 * @param {import('./targets').Target} target
 * @returns {string[]}
 */
function faultsOf(file, { platform, arch, libc }) {
  if (platform === 'darwin') return machOFaults(fs.readFileSync(file), arch);
  if (libc === 'musl') return librariesBeyondMusl(file).map((library) => `it needs ${library}`);
  if (libc !== 'glibc') return [];
  return newerNeeds(file).map(
    (need) =>
      `it needs ${need}, which a glibc 2.28 system lacks. ` +
      'Avoid that, define it in scripts/prebuild/old_runtime.cc, or use an older compiler.',
  );
}

module.exports = { faultsOf };
