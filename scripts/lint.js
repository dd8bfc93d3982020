// npm run lint: ESLint, and the includes of native/. The examples and benchmarks take their types
// from the compiled library.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { nodeIncludes } = require('./lint/layers');
const { setUp } = require('./setup');
const { ROOT, StepError, main, run, tool } = require('./setup/process');
const { listFiles } = require('./setup/stamp');

function checkIncludes() {
  const faults = listFiles(['native']).flatMap((file) => {
    const source = fs.readFileSync(path.join(ROOT, file), 'utf8');
    const headers = nodeIncludes(file.slice('native/'.length), source);
    return headers.map((header) => `${file} includes ${header}`);
  });
  if (faults.length > 0) {
    throw new StepError(['only native/bindings may know of Node:', ...faults].join('\n  '));
  }
}

main(() => {
  checkIncludes();
  setUp([], { addon: false });
  run('ESLint', process.execPath, [tool('eslint'), '--max-warnings=0', ...process.argv.slice(2)]);
});
