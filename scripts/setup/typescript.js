// Compiles the TypeScript projects that are out of date.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { LIBRARY_INPUTS, buildLibrary } = require('./library');
const { ROOT, run, say, tool } = require('./process');
const { listFiles, stamp } = require('./stamp');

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
      ...(name === 'lib' ? LIBRARY_INPUTS : []),
      config,
      'tsconfig.json',
      'package-lock.json',
      'scripts/setup',
    ],
    outputs: [output],
  });
  if (step.current) return;
  say(`compiling ${name}/`);
  // The output of a deleted source would stay behind.
  fs.rmSync(path.join(ROOT, output), { recursive: true, force: true });
  if (name === 'lib') buildLibrary();
  else
    run(`compiling ${name}/`, process.execPath, [tool('typescript', 'tsc'), '--project', config]);
  step.record();
}

module.exports = { compile };
