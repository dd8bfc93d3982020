// npm run check:windows: has MinGW's GCC check the Windows path, in far less time than Zig takes to
// build it: that system's own sources, and the shared ones that rest most on native/os.
'use strict';

const path = require('node:path');
const { compilerFlags } = require('./setup/addon');
const { installDependencies } = require('./setup/dependencies');
const { main, run, say } = require('./setup/process');
const { listFiles } = require('./setup/stamp');

const COMPILER = 'x86_64-w64-mingw32-g++-posix';

main(() => {
  installDependencies();
  const sources = listFiles(['native']).filter((file) => file.endsWith('.cc'));
  const own = sources.filter((file) => path.basename(path.dirname(file)) === 'windows');
  const shared = sources.filter((file) => /^native\/(segment|sync)\//.test(file));
  const flags = [...compilerFlags(), '-Wall', '-Wextra', '-Werror', '-fsyntax-only'];
  run('compiling for Windows', COMPILER, [...flags, ...own, ...shared, 'native/addon.cc']);
  say(`MinGW accepts ${own.length + shared.length + 1} sources`);
});
