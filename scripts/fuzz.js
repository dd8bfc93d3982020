// npm run test:fuzz [-- --seed N --rounds N --only EXPORT]: calls every export with junk, on the
// fallback and on an addon built under ASan and UBSan.
'use strict';

const os = require('node:os');
const path = require('node:path');
const { setUp } = require('./setup');
const { nodePrefix } = require('./setup/addon');
const { ROOT, StepError, handOver, main, run, say } = require('./setup/process');

/** Where `npm run test:native -- address` builds too, so that either reuses the other's objects. */
const DIRECTORY = '.cache/cmake-address';

main(() => {
  if (process.platform !== 'linux') throw new StepError('the fuzzer runs on Linux only');
  const prefix = nodePrefix();
  if (!prefix) throw new StepError('the fuzzer needs a Node that came with its headers');
  setUp([]);

  say('building the addon under ASan');
  const headers = [`${prefix}/include/node`, path.join(ROOT, 'node_modules/node-addon-api')];
  const settings = ['-DSHMKIT_SANITIZE=address', `-DSHMKIT_NODE_HEADERS=${headers.join(';')}`];
  run('CMake', 'cmake', ['-S', '.', '-B', DIRECTORY, ...settings]);
  const target = ['--target', 'shmkit_addon', '--parallel', String(os.availableParallelism())];
  run('building the addon under ASan', 'cmake', ['--build', DIRECTORY, ...target]);

  handOver('test/fuzz/main.js', ['--addon', path.join(ROOT, DIRECTORY, 'shmkit.node')]);
});
