/**
 * The program that tries a binary: `node PROGRAM BINARY DIRECTORY`. It is text, so that a bundler
 * carries it along unchanged. It prints `step NAME` as it goes, and then `passed`, `wrong WHAT` or
 * `error MESSAGE`. With a third argument it is the peer, which writes, wakes and waits to be killed.
 */
export const PROGRAM = String.raw`
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { writeSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const [binary, directory, isPeer] = process.argv.slice(2);
const PAYLOAD_BYTES = 65536;

const say = (line) => writeSync(1, line.replace(/\s+/g, ' ') + '\n');
function end(line) {
  say(line);
  process.exit();
}
const expect = (isSo, otherwise) => isSo || end('wrong ' + otherwise);

function load() {
  const library = { exports: {} };
  process.dlopen(library, require('node:path').toNamespacedPath(binary));
  const addon = library.exports;
  const makeError = (code, message) => Object.assign(new Error(message), { code });
  addon.connect(makeError, new Uint8Array(new SharedArrayBuffer(4096)));
  addon.chooseSimd('avx512');
  addon.clockOffset();
  return addon;
}

function share(addon, resource) {
  try {
    return addon.segmentShare(resource, 0, 4);
  } catch (error) {
    // A runtime without V8's functions loses the views of named columns, and nothing else.
    if (error.code !== 'ERR_SHMKIT_PERMISSION') throw error;
    return addon.segmentPayload(resource, 0, 4);
  }
}

function expose(addon, resource) {
  if (addon.segmentShare) return new Uint32Array(share(addon, resource));
  const room = new Uint8Array(new SharedArrayBuffer(addon.segmentRoomToExpose(4)));
  return new Uint32Array(room.buffer, addon.segmentExpose(resource, room, 0, 4), 1);
}

function join(addon) {
  const joined = addon.segmentJoinFile(directory, 'trial', 5000, true, 'trial', PAYLOAD_BYTES);
  const { resource } = joined;
  return {
    ...joined,
    mapped: new Uint32Array(addon.segmentPayload(resource, 0, 4)),
    exposed: expose(addon, resource),
    signal: addon.signalOpen(resource, 0),
  };
}

function actAsPeer() {
  const addon = load();
  const { exposed, participantId, signal } = join(addon);
  Atomics.store(exposed, 0, participantId);
  addon.signalWakeAll(signal);
  // Standard input closes if the other process dies first.
  process.stdin.resume();
}

async function tryBinary() {
  say('step loading');
  const addon = load();

  say('step throwing');
  let code;
  try {
    addon.segmentJoinBuffer(new Uint8Array(new SharedArrayBuffer(8)));
  } catch (error) {
    code = error.code;
  }
  expect(code === 'ERR_SHMKIT_MISMATCH', 'an exception was lost');

  say('step sharing');
  const { mapped, resource, signal } = join(addon);
  addon.signalSleep(signal, 0, 1);
  const woken = new Promise((resolve) => addon.signalListen(resolve, true));
  addon.signalWatch(signal, 0);
  const stdio = ['pipe', 'ignore', 'ignore'];
  const peer = spawn(process.execPath, [...process.argv.slice(1), 'peer'], { stdio, windowsHide: true });
  const exited = once(peer, 'exit');
  await Promise.race([woken, exited]);
  if (peer.exitCode !== null || peer.signalCode !== null) throw new Error('its peer ended early');
  const peerId = mapped[0];

  say('step proving a death');
  expect(addon.segmentIsAlive(resource, peerId), 'a live process was taken for dead');
  peer.kill('SIGKILL');
  await exited;
  // Windows frees the locks of a dead process a little later.
  while (addon.segmentIsAlive(resource, peerId)) await sleep(2);

  say('step closing');
  addon.close(signal);
  addon.close(resource);
  // The process ends by itself, so that the addon's clean-up is tried too.
  say('passed');
}

if (isPeer) actAsPeer();
else tryBinary().catch((error) => end('error ' + error.message));
`;
