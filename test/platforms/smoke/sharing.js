// Real threads and processes: attaching, contending, and waking each other.
const assert = require('node:assert/strict');
const shmkit = require('shmkit');
const { run, runTogether, start } = require('../../support/agent');
const { track } = require('../../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../../support/environment');
const { range } = require('../../support/fill');
const { STRUCTURES } = require('../../support/structures');

const named = (kind, options) => track(new shmkit[kind]({ name: uniqueName(), ...options }));

/** Has an agent write to one of each structure. `reach` is what `method` takes to attach to it. */
async function visitAll(where, method, make, reach) {
  const all = Object.entries(STRUCTURES).map(([kind, { options }]) => [kind, make(kind, options)]);
  const visit = ({ shmkit }, method, addresses) => {
    const { STRUCTURES } = require('./support/structures');
    for (const [kind, address] of addresses) {
      const structure = shmkit[kind][method](address);
      STRUCTURES[kind].write(structure, 1);
      structure.close();
    }
  };
  const addresses = all.map(([kind, structure]) => [kind, reach(structure)]);
  await run(where, visit, method, addresses);
  for (const [kind, structure] of all) assert.equal(STRUCTURES[kind].read(structure), 1, kind);
}

exports['a thread reaches every unnamed structure by its handle'] = () => {
  const unnamed = (kind, options) => track(new shmkit[kind](options));
  return visitAll('thread', 'from', unnamed, (structure) => structure.handle);
};

for (const where of AGENT_KINDS) {
  exports[`a ${where} reaches every structure by its name`] = () =>
    visitAll(where, 'open', named, (structure) => structure.name);

  exports[`no update is lost between one ${where} and others`] = async () => {
    const map = named('SharedMap', { maxBytes: '256KB' }).set('guarded', 0);
    const [counter, mutex] = [named('Counter'), named('Mutex')];
    async function contend({ shmkit, barrier }, index, handles) {
      const map = shmkit.SharedMap.from(handles[0]);
      const counter = shmkit.Counter.from(handles[1]);
      const mutex = shmkit.Mutex.from(handles[2]);
      await barrier();
      for (let i = 0; i < 5000; i++) {
        counter.add();
        map.increment('atomic');
        const guard = index === 0 ? await mutex.acquire() : mutex.acquireSync();
        map.set('guarded', map.get('guarded') + 1);
        guard.release();
      }
    }
    await runTogether(where, 3, contend, [map.handle, counter.handle, mutex.handle]);
    assert.deepEqual([counter.value, ...map.getMany(['atomic', 'guarded'])], Array(3).fill(15_000));
  };

  exports[`a ${where} that blocks and one that awaits feed each other`] = async () => {
    const queues = range(2, () => named('SharedQueue', { maxBytes: '64KB', max: 3 }));
    function echo({ shmkit }, handles) {
      const [input, output] = handles.map((handle) => shmkit.SharedQueue.from(handle));
      for (let n; (n = input.takeSync()) !== undefined;) output.putSync(n);
      output.end();
    }
    const agent = start(where, echo, [queues[0].handle, queues[1].handle]);
    const echoed = [];
    async function produce() {
      for (const n of range(300)) await queues[0].put(n);
      queues[0].end();
    }
    async function consume() {
      for await (const n of queues[1]) echoed.push(n);
    }
    await Promise.all([produce(), consume(), agent.result()]);
    assert.deepEqual(echoed, range(300));
  };
}

exports['a wait ends at its timeout or its signal'] = async () => {
  const queue = named('SharedQueue', { maxBytes: '64KB' });
  const timeout = { code: 'ERR_SHMKIT_TIMEOUT' };
  assert.throws(() => queue.takeSync({ timeout: 10 }), timeout);
  // Nothing but the wait keeps the process alive here.
  await assert.rejects(queue.take({ timeout: 100 }), timeout);
  await assert.rejects(queue.take({ signal: AbortSignal.timeout(10) }), { name: 'TimeoutError' });
};
