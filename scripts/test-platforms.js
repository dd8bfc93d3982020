// npm run test:platforms: the packed package on other runtimes, another processor, and under pm2.
'use strict';

const { setUp } = require('./setup');
const { handOver, main } = require('./setup/process');

main(() => {
  setUp([], { addon: false });
  handOver('test/platforms/main.js');
});
