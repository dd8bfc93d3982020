// Runs the leak trials on both backends at once, each in a process and a directory of its own.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { parseArgs } = require('node:util');

async function runOn(backend, counts) {
  const directory = fs.mkdtempSync('/dev/shm/shmkit-test-');
  const args = ['--expose-gc', '--no-warnings', path.join(__dirname, 'trials.js'), ...counts];
  const env = { ...process.env, SHMKIT_BACKEND: backend, SHMKIT_DIR: directory };
  const child = spawn(process.execPath, args, { env, stdio: 'inherit' });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill());
  const [code, signal] = await once(child, 'exit');
  fs.rmSync(directory, { recursive: true, force: true });
  if (code === 0) return;
  console.error(`${backend}: FAILED (${signal ?? `exit ${code}`})`);
  process.exitCode = 1;
}

const count = (fallback) => ({ type: 'string', default: fallback });
const { values } = parseArgs({ options: { structures: count('10000'), workers: count('1000') } });
const counts = [values.structures, values.workers];
if (counts.every((text) => /^[1-9]\d*$/.test(text))) {
  for (const backend of ['native', 'js']) void runOn(backend, counts);
} else {
  console.error('usage: npm run test:leaks -- [--structures N] [--workers N]');
  process.exitCode = 1;
}
