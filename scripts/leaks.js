// npm run test:leaks [-- --structures N --workers N]: opens and closes structures, starts workers in
// turn, and checks that the process holds no more afterwards than before.
'use strict';

const { setUp } = require('./setup');
const { StepError, handOver, main } = require('./setup/process');

main(() => {
  if (process.platform !== 'linux') throw new StepError('the leak test needs Linux, for /proc');
  setUp([]);
  handOver('test/leaks/main.js');
});
