// Runs the ES modules given as arguments, one after another, and prints as JSON what each logged or
// threw. One process serves them all, since starting Node and importing shmkit is most of their cost.
const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { format } = require('node:util');

async function main() {
  const parent = process.cwd();
  const results = {};
  for (const script of process.argv.slice(2)) {
    // So that no program meets another's files or named structures. Those stay open to the end,
    // and together would not fit Docker's /dev/shm.
    const directory = fs.mkdtempSync(path.join(parent, 'program-'));
    process.chdir(directory);
    process.env.SHMKIT_DIR = directory;

    const result = (results[script] = { code: 0, stdout: '', stderr: '' });
    console.log = (...args) => (result.stdout += `${format(...args)}\n`);
    try {
      await import(pathToFileURL(script));
    } catch (error) {
      Object.assign(result, { code: 1, stderr: format(error) });
    }
  }
  process.stdout.write(JSON.stringify(results));
}

main();
