// A worker that opens and closes structures. It counts while it is alive, since its end would free
// whatever `close` had not.
const assert = require('node:assert');
const { setTimeout: sleep } = require('node:timers/promises');
const { parentPort, workerData } = require('node:worker_threads');
const { backend } = require('shmkit');
const { countThreads, measure } = require('./census');
const { KINDS, attach, create, occupy } = require('./kinds');

const { handles, count } = workerData;
const buffers = [];
let made = 0;

/** Makes each kind with and without a name, and joins each of the main thread's structures. */
async function batch() {
  const fresh = KINDS.flatMap((kind) => [create(kind), create(kind, `churn-${made++}`)]);
  for (const { handle } of fresh) {
    if (handle.locator.buffer) buffers.push(new WeakRef(handle.locator.buffer));
  }
  const structures = [...fresh, ...handles.map(attach)];
  const waits = structures.map(occupy);
  // Long enough for the waits to stop spinning and go to sleep.
  await sleep(2);
  for (const structure of structures) structure.close();
  await Promise.all(waits);
}

async function main() {
  const threads = countThreads();
  const watching = create('WaitGroup');
  const wait = occupy(watching);
  if (backend.name === 'native') {
    for (let i = 0; i < 1000 && countThreads() === threads; i++) await sleep(5);
    assert(countThreads() > threads, 'a wait started no watcher thread');
  }
  watching.close();
  await wait;
  await batch();
  const result = await measure({ handles, buffers }, async () => {
    for (let done = 0; done < count; done += 2 * KINDS.length) await batch();
  });
  parentPort.postMessage(result);
}

void main();
