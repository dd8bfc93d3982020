// The two trials, on the backend that the environment names. The main thread keeps one named and one
// unnamed structure of each kind open throughout, for others to take and give up slots in.
const assert = require('node:assert');
const { once } = require('node:events');
const { Worker } = require('node:worker_threads');
const { backend } = require('shmkit');
const { measure } = require('./census');
const { KINDS, create, missingKinds } = require('./kinds');

const ENDINGS = ['closes', 'returns', 'exits', 'throws', 'is terminated'];

const anchors = KINDS.flatMap((kind) => [create(kind), create(kind, `anchor-${kind}`)]);
const handles = anchors.map((anchor) => anchor.handle);

async function churnStructures(count) {
  const worker = new Worker(require.resolve('./churn'), { workerData: { handles, count } });
  const [[result]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
  return result;
}

/** Runs the `n`th worker to its end. Each kind meets each ending in turn. */
async function visit(n) {
  const ending = ENDINGS[n % ENDINGS.length];
  const kind = KINDS[Math.floor(n / ENDINGS.length) % KINDS.length];
  const shared = handles.filter((handle) => handle.kind === kind);
  const workerData = { handles: shared, kind, name: `visitor-${n}`, ending };
  const worker = new Worker(require.resolve('./visitor'), { workerData });
  const errors = [];
  worker.on('error', (error) => errors.push(error.message));
  worker.on('message', () => worker.terminate());
  await new Promise((resolve) => worker.on('exit', resolve));
  assert.deepStrictEqual(errors, ending === 'throws' ? ['planned'] : []);
}

async function churnWorkers(count) {
  for (let n = 0; n < ENDINGS.length; n++) await visit(n);
  return measure({ handles }, async () => {
    for (let n = 0; n < count; n++) await visit(n);
  });
}

function report(trial, { counts, leaked }) {
  console.log(`${backend.name}, ${trial}: ${counts.join(', ')}`);
  if (leaked.length === 0) return;
  console.error(`${backend.name}, ${trial}: LEAKED ${leaked.join(', ')}`);
  process.exitCode = 1;
}

async function main() {
  assert.deepStrictEqual(missingKinds(), [], 'every shared class must be in kinds.js');
  const [structures, workers] = process.argv.slice(2).map(Number);
  report(`${structures} structures`, await churnStructures(structures));
  report(`${workers} workers`, await churnWorkers(workers));
  for (const anchor of anchors) anchor.close();
}

void main();
