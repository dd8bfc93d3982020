// npm run api:check, and with --update npm run api:update: the report of the public types.
//
// It has every declaration that an export leads to, whether that has an exported name or not.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { setUp } = require('./setup');
const { ROOT, StepError, main, say } = require('./setup/process');

const REPORT = 'api/shmkit.api.md';

main(() => {
  setUp([], { addon: false });
  // Only now are the tools that it needs sure to be installed.
  const { describePackage } = require('./api/describe');
  const { report, faults } = describePackage(ROOT);
  if (faults.length > 0) throw new StepError(['in the public types:', ...faults].join('\n  '));

  const file = path.join(ROOT, REPORT);
  const before = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').replaceAll('\r\n', '\n') : '';
  if (report === before) return say(`the public types are as ${REPORT} has them`);
  if (process.argv.includes('--update')) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, report);
    return say(`updated ${REPORT}`);
  }
  spawnSync('git', ['--no-pager', 'diff', '--no-index', '--', REPORT, '-'], {
    cwd: ROOT,
    input: report,
    stdio: ['pipe', 2, 2],
  });
  throw new StepError(
    `the public types differ from ${REPORT}. If that breaks no user, run npm run api:update.`,
  );
});
