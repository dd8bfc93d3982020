// npm run lint:native [-- FILE...]: clang-tidy on native/, a file to each core.
'use strict';

const { execFile } = require('node:child_process');
const os = require('node:os');
const path = require('node:path');
const { compilerFlags } = require('./setup/addon');
const { installDependencies } = require('./setup/dependencies');
const { ROOT, StepError, main, say } = require('./setup/process');
const { listFiles } = require('./setup/stamp');

/**
 * @param {string} file
 * @param {string[]} flags
 * @returns {Promise<boolean>} Whether the file is clean.
 */
function tidy(file, flags) {
  return new Promise((resolve, reject) => {
    const options = { cwd: ROOT, maxBuffer: Infinity };
    execFile('clang-tidy', ['--quiet', file, '--', ...flags], options, (error, stdout, stderr) => {
      if (error?.code === 'ENOENT') return reject(new StepError('clang-tidy was not found'));
      if (error) console.error(stdout || stderr);
      resolve(!error);
    });
  });
}

main(async () => {
  installDependencies();
  const flags = [...compilerFlags(), '-Wreserved-identifier'];
  const chosen = process.argv
    .slice(2)
    .map((file) => path.resolve(process.env.INIT_CWD ?? '', file));
  // These need the headers of their own systems.
  const isForeign = (/** @type {string} */ file) => /\b(darwin|windows)\b/.test(file);
  const all = listFiles(['native']).filter((file) => file.endsWith('.cc') && !isForeign(file));
  const files = chosen.length > 0 ? chosen : all;
  const queue = files.values();
  let failures = 0;
  const lanes = Array.from({ length: os.availableParallelism() }, async () => {
    for (const file of queue) if (!(await tidy(file, flags))) failures++;
  });
  await Promise.all(lanes);
  if (failures > 0)
    throw new StepError(`clang-tidy failed on ${failures} of ${files.length} files`);
  say(`clang-tidy passed ${files.length} files`);
});
