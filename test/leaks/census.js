// Counts what this process holds, as the kernel sees it.
const fs = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');

/** Where both backends keep the participant slots, less two: the main thread's and one worker's. */
const SPARE_SLOTS = [128 + 2 * 4, 4224];

/** The allocator and the engine map and unmap as they please, so these two have a margin. */
const MARGINS = { 'mappings of any kind': 200, 'MB of address space': 1024 };

const countThreads = () => fs.readdirSync('/proc/self/task').length;

/** A joiner takes the lowest free slot, so one that is never freed moves all later joiners up. */
function spareSlotsUsed({ locator: { buffer, directory, name } }) {
  const bytes = buffer ? new Uint8Array(buffer) : fs.readFileSync(`${directory}/${name}.shmkit`);
  return new Uint32Array(Uint8Array.from(bytes.subarray(...SPARE_SLOTS)).buffer).filter(Boolean)
    .length;
}

/** `handles` lead to structures that stay open, and `buffers` has WeakRefs to those that did not. */
function census({ handles, buffers = [] }) {
  const mappings = fs.readFileSync('/proc/self/maps', 'utf8').trimEnd().split('\n');
  const [, kilobytes] = /VmSize:\s*(\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'));
  return {
    descriptors: fs.readdirSync('/proc/self/fd').length,
    threads: countThreads(),
    'segment files': fs.readdirSync(process.env.SHMKIT_DIR).length,
    'mapped segments': mappings.filter((line) => line.includes(process.env.SHMKIT_DIR)).length,
    'mappings of any kind': mappings.length,
    'MB of address space': Math.round(kilobytes / 1024),
    'shared buffers': buffers.filter((buffer) => buffer.deref()).length,
    'spare participant slots': handles.reduce((sum, handle) => sum + spareSlotsUsed(handle), 0),
  };
}

/** A mapping that JavaScript has seen lasts until its buffer is collected and finalised. */
async function settledCensus(subjects) {
  for (let i = 0; i < 5; i++) {
    await sleep(10);
    globalThis.gc();
  }
  await sleep(10);
  return census(subjects);
}

/** Runs `work`. Returns each count before and after, and the names of those that grew. */
async function measure(subjects, work) {
  const before = await settledCensus(subjects);
  await work();
  const grown = (after) =>
    Object.keys(before).filter((what) => after[what] > before[what] + (MARGINS[what] ?? 0));
  let after = await settledCensus(subjects);
  // Memory is freed, and threads end, in the background. A leak is what never goes.
  for (let i = 0; i < 30 && grown(after).length > 0; i++) after = await settledCensus(subjects);
  const counts = Object.keys(before).map((what) => `${what} ${before[what]} -> ${after[what]}`);
  return { counts, leaked: grown(after) };
}

module.exports = { countThreads, measure };
