// npm test: Jest, on both backends.
'use strict';

const path = require('node:path');
const { setUp } = require('./setup');
const { ROOT, handOver, main, tool } = require('./setup/process');

main(() => {
  setUp(['examples', 'bench']);
  // Node would parse these certificates at every start, which triples what each of the tests' many
  // processes costs. No test uses TLS.
  delete process.env.NODE_EXTRA_CA_CERTS;
  handOver(tool('jest'), [`--config=${path.join(ROOT, 'jest.config.js')}`]);
});
