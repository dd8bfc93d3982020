// Takes a cache through a reload, a kill and a stop in pm2's cluster mode, configured as
// docs/operations.md advises.
const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const path = require('node:path');
const { json } = require('node:stream/consumers');
const { promisify } = require('node:util');
const { codeBlocks } = require('../docs/markdown');
const { defer } = require('../support/cleanup');
const { range } = require('../support/fill');
const { until } = require('../support/until');
const { assertNoSegments, freePort, privateEnvironment } = require('./isolation');

/** A prime, so that each round of reads brings a key to another worker. */
const KEYS = 101;

/** No version check, at the first start or daily, and no monitoring agent. */
const OFFLINE = {
  PM2_DISCRETE_MODE: 'true',
  PM2_DISABLE_VERSION_CHECK: 'true',
  PM2_NO_INTERACTION: 'true',
};

function advisedApp() {
  const page = fs.readFileSync(path.join(__dirname, '../../docs/operations.md'), 'utf8');
  return JSON.parse(codeBlocks(page).find(({ code }) => code.includes('exec_mode')).code).apps[0];
}

/** Asks for each key on a connection of its own, which pm2 hands to the workers in turn. */
async function readAll(port) {
  const replies = [];
  for (const key of range(KEYS)) {
    const signal = AbortSignal.timeout(20_000);
    const request = http.get({ host: '127.0.0.1', port, path: `/${key}`, agent: false, signal });
    replies.push(await json((await once(request, 'response'))[0]));
  }
  return {
    values: replies.map(({ value }) => value),
    pids: [...new Set(replies.map(({ pid }) => pid))],
  };
}

async function runPm2({ file }, project) {
  const env = privateEnvironment(OFFLINE);
  env.PM2_HOME = path.join(env.HOME, 'pm2');
  const pm2 = (...args) =>
    promisify(execFile)(process.execPath, [file, ...args], { cwd: project, env, timeout: 120_000 });

  const [app, port] = [advisedApp(), await freePort()];
  app.script = 'test/platforms/pm2-server.js';
  Object.assign(app.env, { SHMKIT_DIR: env.SHMKIT_DIR, PORT: port });
  fs.writeFileSync(path.join(project, 'pm2.json'), JSON.stringify({ apps: [app] }));

  /** Reads until every worker has answered, and returns their process ids. */
  async function expectEverywhere(expected, when, gone = []) {
    let pids;
    await until(async () => {
      const read = await readAll(port);
      assert.deepEqual(read.values, expected, `the cache changed ${when}`);
      pids = read.pids.filter((pid) => !gone.includes(pid));
      return pids.length === app.instances;
    });
    return pids;
  }

  defer(() => pm2('kill'));
  await pm2('start', 'pm2.json');
  const { values } = await readAll(port);
  const first = await expectEverywhere(values, 'between workers');

  let reloading = true;
  async function keepReading() {
    while (reloading) {
      assert.deepEqual((await readAll(port)).values, values, 'the cache changed in the reload');
    }
  }
  await Promise.all([pm2('reload', 'pm2.json').finally(() => (reloading = false)), keepReading()]);
  const [victim] = await expectEverywhere(values, 'after the reload', first);

  process.kill(victim, 'SIGKILL');
  await until(async () => {
    const apps = JSON.parse((await pm2('jlist')).stdout);
    return apps.every(({ pid, pm2_env }) => pid !== victim && pm2_env.status === 'online');
  });
  await expectEverywhere(values, 'after a kill', [victim]);

  await pm2('stop', 'pm2.json');
  assertNoSegments(env);
  return `${KEYS} entries outlived a reload of ${app.instances} workers and a kill`;
}

module.exports = { runPm2 };
