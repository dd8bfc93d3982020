// Decides whether a build step is current. Contents decide, not times: a checkout or a copy changes
// every time and no content.
'use strict';

const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('./process');

/**
 * The files at or under the given paths, sorted. A path that does not exist has none.
 * @param {string[]} paths Relative to the project's root, as the results are.
 * @returns {string[]}
 */
function listFiles(paths) {
  return paths.flatMap((entry) => {
    const stat = fs.statSync(path.join(ROOT, entry), { throwIfNoEntry: false });
    if (!stat) return [];
    if (!stat.isDirectory()) return [entry];
    const names = fs.readdirSync(path.join(ROOT, entry)).sort();
    return listFiles(names.map((name) => `${entry}/${name}`));
  });
}

/**
 * @param {string[]} paths
 * @param {unknown} [settings]
 */
function digest(paths, settings = null) {
  const hash = createHash('sha256').update(JSON.stringify(settings));
  for (const file of listFiles(paths)) {
    const content = fs.readFileSync(path.join(ROOT, file));
    hash.update(`\0${file}\0${content.length}\0`).update(content);
  }
  return hash.digest('hex');
}

/**
 * The record of a step's last success. It covers the outputs too, so a deleted or damaged one is
 * made again. Call this before the step: an input edited while it runs then leaves it out of date.
 * @param {string} name
 * @param {{ inputs: string[], outputs: string[], settings?: unknown }} step
 */
function stamp(name, { inputs, outputs, settings }) {
  const file = path.join(ROOT, '.cache', 'stamps', name);
  const before = digest(inputs, settings);
  const state = () => `${before} ${digest(outputs)}\n`;
  return {
    current: fs.existsSync(file) && fs.readFileSync(file, 'utf8') === state(),
    record() {
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, state());
    },
  };
}

module.exports = { digest, listFiles, stamp };
