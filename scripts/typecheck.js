// npm run typecheck: tsc on all TypeScript and on these scripts. It needs no C++ compiler.
'use strict';

const { setUp } = require('./setup');
const { main, run, tool } = require('./setup/process');

main(() => {
  setUp(['examples', 'bench'], { addon: false });
  // The types of the Redis clients take too long to check for `npm test`.
  for (const project of ['scripts', 'test/types/clients']) {
    run(`checking ${project}/`, process.execPath, [tool('typescript', 'tsc'), '-p', project]);
  }
});
