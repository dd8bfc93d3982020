// Compiles the TypeScript projects that are out of date.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { pack } = require('./pack');
const { ROOT, run, say, tool } = require('./process');
const { chooseShipped } = require('./shipped');
const { listFiles, stamp } = require('./stamp');

const SELF = ['typescript', 'pack', 'shipped'].map((name) => `scripts/setup/${name}.js`);

/** `uses` names the directories whose TypeScript a project imports. */
const PROJECTS = {
  lib: { config: 'tsconfig.json', output: 'dist', uses: [] },
  examples: { config: 'examples/tsconfig.json', output: 'out/examples', uses: ['dist'] },
  bench: { config: 'bench/tsconfig.json', output: 'out/bench', uses: ['dist', 'examples'] },
};

/** @typedef {keyof typeof PROJECTS} Project */

/** @param {Project} name */
function compile(name) {
  const { config, output, uses } = PROJECTS[name];
  const sources = listFiles([name, ...uses]).filter((file) => /\.[cm]?ts$/.test(file));
  const step = stamp(name, {
    inputs: [
      ...sources,
      ...(name === 'lib' ? ['binding.gyp'] : []),
      config,
      'tsconfig.json',
      'package-lock.json',
      ...SELF,
    ],
    outputs: [output],
  });
  if (step.current) return;
  say(`compiling ${name}/`);
  // tsc would leave the output of a deleted source behind.
  fs.rmSync(path.join(ROOT, output), { recursive: true, force: true });
  run(`compiling ${name}/`, process.execPath, [tool('typescript', 'tsc'), '--project', config]);
  if (name === 'lib') {
    pack();
    chooseShipped();
  }
  step.record();
}

module.exports = { compile };
