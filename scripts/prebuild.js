// npm run prebuild [-- TARGET...]: the binaries that the package ships, in prebuilds/.
// A target is `host`, or on Linux with glibc any in prebuild/targets.js, such as `linux-x64-musl`.
// The default is all that apply.
'use strict';

const { checkTools, compile } = require('./prebuild/compile');
const { isHookOfBuild } = require('./prebuild/hook');
const { GLIBC, REQUIRED, hostTarget, isCurrent } = require('./prebuild/targets');
const { installDependencies } = require('./setup/dependencies');
const { StepError, main, say } = require('./setup/process');

/** @param {string[]} names */
function chooseTargets(names) {
  const host = hostTarget();
  const possible = GLIBC.some(({ name }) => name === host.name) ? REQUIRED : [host];
  if (names.length === 0) return possible;
  return names.map((wanted) => {
    const target = wanted === 'host' ? host : possible.find(({ name }) => name === wanted);
    if (target) return target;
    const choices = possible.map(({ name }) => name).join(', ');
    throw new StepError(`this machine can build host, ${choices}; got '${wanted}'`);
  });
}

main(() => {
  // Not a failure, which would stop `npm run build`.
  if (process.platform === 'win32') return say('the binary for Windows is built on Linux');
  if (isHookOfBuild()) return undefined;
  const targets = chooseTargets(process.argv.slice(2));
  targets.filter(({ file }) => !isCurrent(file)).forEach(checkTools);
  installDependencies();
  for (const target of targets) {
    if (!isCurrent(target.file)) compile(target);
    say(`${target.file} is current`);
  }
  return undefined;
});
