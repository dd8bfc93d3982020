// What keeps a run apart from the user's own settings and segments.
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const { defer, scratchDirectory } = require('../support/cleanup');

/** A whole environment, with an empty home and an empty segment directory until the run ends. */
function privateEnvironment(variables) {
  const segments = fs.mkdtempSync('/dev/shm/shmkit-platforms-');
  defer(() => fs.rmSync(segments, { recursive: true, force: true }));
  const home = scratchDirectory();
  return { PATH: process.env.PATH, HOME: home, TMPDIR: home, SHMKIT_DIR: segments, ...variables };
}

/** Throws if a run in that environment has left a segment. */
function assertNoSegments({ SHMKIT_DIR }) {
  const left = fs.readdirSync(SHMKIT_DIR).filter((file) => file.endsWith('.shmkit'));
  if (left.length > 0) throw new Error(`it left behind ${left.join(', ')}`);
}

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

module.exports = { assertNoSegments, freePort, privateEnvironment };
