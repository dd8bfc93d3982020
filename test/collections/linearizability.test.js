const shmkit = require('shmkit');
const { start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');
const { range } = require('../support/fill');
const { findViolation, stepMapKey } = require('../support/linearizability');

const WORKERS = 3;
const KEYS = 3;
const CALLS = 2500;
/** Calls that must have overlapped another, or the histories would prove little. */
const OVERLAPS = 100;
/** Reads that a thread must have answered from a value that it had kept. */
const LOCAL_HITS = 1000;

/** For each order that it is sent, makes random calls and sends back what happened and when. */
async function recordWrites({ shmkit, receive, send }, index, workers, keys, count) {
  const { successor } = require('./support/linearizability');
  const { Random } = require('./support/random');
  const methods = ['get', 'get', 'get', 'has', 'set', 'set', 'delete', 'take', 'setIfAbsent'];
  methods.push('replace', 'compareAndSet', 'compareAndSet', 'increment', 'update');
  for (;;) {
    const { kind, handles, seed } = await receive();
    const [map, clock] = [shmkit[kind].from(handles[0]), shmkit.AtomicArray.from(handles[1])];
    const random = new Random(seed, index);
    const lastSeen = [];
    const calls = [];
    clock.add(1, 1);
    while (clock.get(1) < workers);
    for (let i = 0; i < count; i++) {
      const [key, method] = [random.below(keys), random.pick(methods)];
      // Each is written once, and their sizes vary so that entries move.
      const value = i % 2 ? (i * workers + index) * 1000 : `${index}:${i};`.repeat(1 + (i % 9));
      const args = { compareAndSet: [lastSeen[key], value], increment: [1] }[method] ?? [value];
      const passed = method === 'update' ? [successor] : args;
      let result;
      const start = clock.add(0, 1);
      try {
        result = map[method](key, ...passed);
      } catch (error) {
        result = error.code ?? error.name;
      }
      const end = clock.add(0, 1);
      if (method === 'get') lastSeen[key] = result;
      calls.push({ key, method, args, start, end, result: result === map ? undefined : result });
    }
    map.close();
    clock.close();
    send({ calls });
  }
}

/** The same, with so many reads that values are kept, and with each way to end one. */
async function recordReads({ shmkit, receive, send }, index, workers, keys, count) {
  const { Random } = require('./support/random');
  const { countTableReads } = require('./support/table-of');
  const writes = ['set', 'set', 'setWithTtl', 'setMany', 'setMany', 'delete', 'expire', 'clear'];
  const textOf = (value) => (typeof value === 'object' ? value.texts[0] : value);
  for (;;) {
    const { kind, handles, seed } = await receive();
    // Each worker reads in both ways, and beside one that reads in the other.
    const map = shmkit[kind].from(handles[0], { frozen: (seed + index) % 2 === 0 });
    const clock = shmkit.AtomicArray.from(handles[1]);
    const tableReads = countTableReads(map);
    const random = new Random(seed, index);
    const calls = [];
    // Each makes a call, and returns what that did to each key.
    const actions = {
      get: (key) => [{ key, method: 'get', result: textOf(map.get(key)) }],
      delete: (key) => [{ key, method: 'delete', result: map.delete(key) }],
      set(key, value, options) {
        map.set(key, value, options);
        return [{ key, method: 'set', args: [textOf(value)] }];
      },
      setWithTtl: (key, value) => actions.set(key, value, { ttl: 3_600_000 }),
      setMany(key, value) {
        const both = [key, (key + 1) % keys];
        map.setMany(both.map((key) => [key, value]));
        return both.map((key) => ({ key, method: 'set', args: [textOf(value)] }));
      },
      expire(key) {
        map.expire(key, 0.001);
        for (const end = performance.now() + 0.05; performance.now() < end;);
        return [{ key, method: 'clear' }];
      },
      clear() {
        map.clear();
        return Array.from({ length: keys }, (_, key) => ({ key, method: 'clear' }));
      },
    };
    clock.add(1, 1);
    while (clock.get(1) < workers);
    for (let i = 0; i < count; i++) {
      const action = actions[random.below(20) === 0 ? random.pick(writes) : 'get'];
      const text = `${index}:${i};`.repeat(1 + (i % 9));
      const start = clock.add(0, 1);
      const effects = action(random.below(keys), i % 2 ? text : { texts: [text] });
      const end = clock.add(0, 1);
      for (const effect of effects) calls.push({ ...effect, start, end });
    }
    map.close();
    clock.close();
    const reads = calls.filter(({ method }) => method === 'get').length;
    send({ calls, localHits: reads - tableReads() });
  }
}

/** Checks histories on each kind of table. Returns the fewest local hits that a kind had. */
async function checkHistories(where, record) {
  const workers = range(WORKERS, (index) => start(where, record, index, WORKERS, KEYS, CALLS));
  let fewestHits = Infinity;
  for (const [kind, options] of [
    ['SharedMap', {}],
    ['SharedCache', {}],
    ['SharedCache', { policy: 'lru' }],
  ]) {
    let [overlaps, hits] = [0, 0];
    for (let seed = 0; overlaps < OVERLAPS; seed++) {
      const map = track(new shmkit[kind]({ name: uniqueName(), maxBytes: '64KB', ...options }));
      const clock = track(new shmkit.AtomicArray({ name: uniqueName(), type: 'int32', length: 2 }));
      for (const worker of workers)
        worker.send({ kind, handles: [map.handle, clock.handle], seed });
      const reports = await Promise.all(workers.map((worker) => worker.receive()));
      const history = reports.map(({ calls }) => calls);
      for (const { localHits = 0 } of reports) hits += localHits;
      overlaps += history.flat().filter((call) => call.end > call.start + 1).length;
      // Linearizability is local: a history has it if the part on each key does.
      for (const key of range(KEYS)) {
        const part = history.map((calls) => calls.filter((call) => call.key === key));
        expect(findViolation(part, undefined, stepMapKey)).toBeUndefined();
      }
    }
    fewestHits = Math.min(fewestHits, hits);
  }
  return fewestHits;
}

describe.each(AGENT_KINDS)('with a %s for each worker', (where) => {
  test('histories are linearizable', async () => {
    await checkHistories(where, recordWrites);
  });

  test('histories are linearizable when readers keep decoded values', async () => {
    expect(await checkHistories(where, recordReads)).toBeGreaterThan(LOCAL_HITS);
  });
});
