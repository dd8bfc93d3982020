// Builds next-app/ with `output: 'standalone'`, moves the result away, and runs it twice at once.
const assert = require('node:assert/strict');
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { defer, scratchDirectory } = require('../support/cleanup');
const { freePort, privateEnvironment } = require('./isolation');

/** A copy of the app with its packages: Turbopack follows no link out of a project. */
function createApp(next, project) {
  const app = scratchDirectory();
  const copy = (from, to) => fs.cpSync(from, path.join(app, to), { recursive: true });
  copy(path.join(__dirname, 'next-app'), '');
  copy(path.dirname(next), 'node_modules');
  copy(path.join(project, 'node_modules'), 'node_modules');
  fs.writeFileSync(path.join(app, 'package.json'), '{ "private": true }');
  return app;
}

/** The standalone folder, where nothing of the app's own `node_modules` can be reached. */
function build(app, bundler, env) {
  const args = ['node_modules/next/dist/bin/next', 'build', `--${bundler}`];
  execFileSync(process.execPath, args, { cwd: app, env, timeout: 600_000 });
  const deployed = path.join(scratchDirectory(), 'standalone');
  fs.renameSync(path.join(app, '.next/standalone'), deployed);
  return deployed;
}

/** Starts a server, and resolves to a function that asks it to count. */
async function serve(cwd, env) {
  const PORT = await freePort();
  const server = spawn(process.execPath, ['server.js'], {
    cwd,
    env: { ...env, PORT, HOSTNAME: '127.0.0.1' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  defer(() => server.kill('SIGKILL') && exited);
  await new Promise((resolve, reject) => {
    server.stdout.on('data', (text) => String(text).includes('Ready') && resolve());
    void exited.then(([code]) => reject(new Error(`the server ended with ${code}`)));
  });
  const url = `http://127.0.0.1:${PORT}/count`;
  return async () => (await fetch(url, { signal: AbortSignal.timeout(60_000) })).json();
}

async function runNext({ file }, project, bundler) {
  const app = createApp(file, project);

  /** What two servers of one build answer, when they are asked in turn. */
  async function replies(IS_EXTERNAL) {
    const env = privateEnvironment({ IS_EXTERNAL, NEXT_TELEMETRY_DISABLED: '1' });
    const deployed = build(app, bundler, env);
    const servers = [await serve(deployed, env), await serve(deployed, env)];
    const all = [];
    for (const ask of [...servers, ...servers]) all.push(await ask());
    return all.map(({ reason, count }) => reason ?? count);
  }

  assert.deepEqual(await replies('1'), [1, 2, 3, 4]);
  const inlined = await replies('');
  if (bundler === 'turbopack') {
    assert.deepEqual(inlined, [1, 2, 3, 4]);
    return 'two standalone servers share, with shmkit external or inlined';
  }
  // With webpack, Next.js copies no file for a package that it has inlined.
  for (const reason of inlined) assert.match(reason, /was bundled.*serverExternalPackages/);
  return 'two standalone servers share, with shmkit external; inlined, it says what to set';
}

module.exports = { runNext };
