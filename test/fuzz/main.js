// Runs each fuzzing job in a process of its own, and names the call that crashed or hung it.
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { createInterface } = require('node:readline');
const { parseArgs } = require('node:util');
const { startRedis } = require('../support/redis-server');
const { readLastCall } = require('./last-call');

/** A job that starts no new call for this long has hung. */
const HANG_SECONDS = 30;

const USAGE = 'npm run test:fuzz -- [--seed N] [--rounds N] [--only EXPORT] [--job native|js|raw]';

/** Node is not built with ASan, so its runtime has to be loaded first. */
function sanitizerVariables(addon) {
  const libraries = execFileSync('ldd', [addon], { encoding: 'utf8' });
  const find = (name) => new RegExp(`=> (\\S*/${name}\\.so\\S*)`).exec(libraries)?.[1];
  if (!find('libasan')) throw new Error(`${addon} was not built by GCC with ASan`);
  return {
    SHMKIT_BACKEND: 'native',
    // ASan looks for the C++ runtime at start-up, to follow exceptions.
    LD_PRELOAD: `${find('libasan')} ${find('libstdc\\+\\+')}`,
    // Node does not free everything at exit, and a junk size must fail before it fills memory.
    ASAN_OPTIONS:
      'detect_leaks=0:allocator_may_return_null=1:max_allocation_size_mb=1024:' +
      'malloc_context_size=4:handle_abort=1',
    UBSAN_OPTIONS: 'print_stacktrace=1',
  };
}

/** Resolves to whether the job passed. All that it writes goes into a directory of its own. */
async function runJob(settings, running) {
  const { job, seed, rounds, addon } = settings;
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'shmkit-test-'));
  const [cwd, segments, lastCall] = ['files', 'segments', 'call'].map((f) => path.join(scratch, f));
  for (const directory of [cwd, segments]) fs.mkdirSync(directory, { mode: 0o700 });
  fs.writeFileSync(lastCall, '');

  const variables = job === 'js' ? { SHMKIT_BACKEND: 'js' } : sanitizerVariables(addon);
  const node = [process.execPath, '--no-warnings', require.resolve('./job')];
  // The limit on file size keeps a junk length from reserving gigabytes.
  const limited = ['-c', 'ulimit -c 0 && ulimit -f 32768 && exec "$@"', 'sh', ...node];
  const child = spawn('sh', [...limited, JSON.stringify({ ...settings, lastCall })], {
    cwd,
    env: { ...process.env, ...variables, SHMKIT_DIR: segments },
    stdio: ['ignore', 'inherit', 'pipe'],
  });
  running.add(child);
  createInterface(child.stderr).on('line', (line) => {
    if (!line.includes('WARNING: AddressSanitizer failed to allocate')) console.error(line);
  });

  let seen;
  let idleSeconds = 0;
  const watchdog = setInterval(() => {
    const call = readLastCall(lastCall);
    idleSeconds = call === seen ? idleSeconds + 1 : 0;
    seen = call;
    if (idleSeconds === HANG_SECONDS) child.kill('SIGKILL');
  }, 1000);
  const [code, signal] = await once(child, 'close');
  clearInterval(watchdog);
  running.delete(child);

  const call = readLastCall(lastCall);
  fs.rmSync(scratch, { recursive: true, force: true });
  if (call !== 'finished') {
    const how = idleSeconds >= HANG_SECONDS ? 'hung' : `crashed (${signal ?? `exit ${code}`})`;
    console.error(`${job}: ${how} in ${call}`);
  }
  if (code === 0 && call === 'finished') return true;
  const only = settings.only ? ` --only ${settings.only}` : '';
  console.error(
    `${job}: FAILED. Repeat with: npm run test:fuzz -- --seed ${seed} --rounds ${rounds} --job ${job}${only}`,
  );
  return false;
}

function readSettings() {
  const text = { type: 'string' };
  const options = { addon: text, seed: text, rounds: text, only: text, job: text };
  const { addon, seed = '1', rounds = '6', only, job } = parseArgs({ options }).values;
  const jobs = ['native', 'js', ...(only ? [] : ['raw'])].filter((name) => (job ?? name) === name);
  if (!/^\d+$/.test(seed) || !/^[1-9]\d*$/.test(rounds) || jobs.length === 0) {
    throw new TypeError(`usage: ${USAGE}`);
  }
  return jobs.map((job) => ({ job, addon, seed: Number(seed), rounds: Number(rounds), only }));
}

async function main() {
  const jobs = readSettings();
  const running = new Set();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => running.forEach((child) => child.kill('SIGKILL')));
  }
  const redis = await startRedis();
  try {
    const passed = await Promise.all(jobs.map((j) => runJob({ ...j, port: redis.port }, running)));
    if (passed.includes(false)) process.exitCode = 1;
  } finally {
    await redis.stop();
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
