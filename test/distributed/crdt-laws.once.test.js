const fc = require('fast-check');
const shmkit = require('shmkit');
const { defer } = require('../support/cleanup');
const { TYPES, WRITES, elementFor, text } = require('./crdt-kinds');

const IDS = ['__proto__', 'a', '1'];

const index = fc.nat(IDS.length - 1);
const step = fc.oneof(
  { weight: 2, arbitrary: fc.record({ at: index, n: fc.nat(999), now: fc.nat(3) }) },
  { weight: 1, arbitrary: fc.record({ at: index, from: index }) },
);
const history = fc.array(step, { maxLength: 40, size: 'max' });

const check = (...parts) => fc.assert(fc.property(...parts), { seed: 7, numRuns: 80 });

const copy = (crdt) => crdt.constructor.fromJSON(JSON.parse(text(crdt)));
const merged = (a, b) => copy(a).merge(b);

/** The replicas after a history, in which the clock jumps about and often ties. */
function play(type, steps, afterEach = () => {}) {
  const replicas = IDS.map((replica) => new shmkit[type]({ replica }));
  for (const step of steps) {
    const { at, from, n, now } = step;
    Date.now = () => now;
    if (from === undefined) WRITES[type](replicas[at], n);
    else replicas[at].merge(replicas[from]);
    afterEach(replicas[at], step);
  }
  return replicas;
}

beforeEach(() => {
  const { now } = Date;
  defer(() => (Date.now = now));
});

describe.each(TYPES)('%s', (type) => {
  const holds = (law) => check(history, (steps) => void law(...play(type, steps)));

  test('merge is commutative', () => {
    holds((a, b) => expect(text(merged(a, b))).toBe(text(merged(b, a))));
  });

  test('merge is associative', () => {
    holds((a, b, c) => expect(text(merged(merged(a, b), c))).toBe(text(merged(a, merged(b, c)))));
  });

  test('merge is idempotent', () => {
    holds((a, b) => {
      const before = text(a);
      expect([text(merged(a, a)), text(a.merge(a))]).toEqual([before, before]);
      expect(text(merged(merged(a, b), b))).toBe(text(merged(a, b)));
    });
  });

  test('a write includes the state before it, and merge leaves its argument apart', () => {
    check(history, fc.nat(999), (steps, n) => {
      const [a, b] = play(type, steps);
      const [before, theirs] = [copy(a.merge(b)), text(b)];
      WRITES[type](a, n);
      expect(text(merged(before, a))).toBe(text(a));
      expect(text(b)).toBe(theirs);
      const ours = text(a);
      WRITES[type](b, n + 1);
      expect(text(a)).toBe(ours);
    });
  });
});

/** Checks each step against a model in which a replica is the set of all writes that it has seen. */
function agreesWithModel(type, valueOf) {
  check(history, (steps) => {
    const seen = IDS.map(() => new Set());
    play(type, steps, (replica, { at, from, n }) => {
      if (from === undefined) seen[at].add({ n, past: new Set(seen[at]) });
      else for (const write of seen[from]) seen[at].add(write);
      valueOf(replica.value, [...seen[at]]);
    });
  });
}

test('a counter is the sum of the writes that it has seen', () => {
  const sum = (writes, amount) => writes.reduce((total, { n }) => total + amount(n), 0);
  agreesWithModel('GCounter', (value, writes) => expect(value).toBe(sum(writes, (n) => n)));
  agreesWithModel('PNCounter', (value, writes) => {
    expect(value).toBe(sum(writes, (n) => (n % 2 ? -n : n)));
  });
});

test('a GSet has the elements of the adds that it has seen', () => {
  agreesWithModel('GSet', (value, writes) => {
    expect(value).toEqual(new Set(writes.map(({ n }) => elementFor(n))));
  });
});

test('an ORSet has an element while one of its adds was seen by none of its deletes', () => {
  const isDelete = ({ n }) => n % 5 < 2;
  agreesWithModel('ORSet', (value, writes) => {
    const undoes = (add) => (write) =>
      isDelete(write) && elementFor(write.n) === elementFor(add.n) && write.past.has(add);
    const standing = writes.filter((add) => !isDelete(add) && !writes.some(undoes(add)));
    expect(value).toEqual(new Set(standing.map(({ n }) => elementFor(n))));
  });
});

test('a register holds a write that no other write had seen, whatever the clocks say', () => {
  agreesWithModel('LWWRegister', (value, writes) => {
    const newest = writes.filter((write) => !writes.some(({ past }) => past.has(write)));
    const values = newest.map(({ n }) => ({ [elementFor(n)]: n }));
    expect(writes.length === 0 ? [undefined] : values).toContainEqual(value);
  });
});

test('an ORSet keeps nothing but its elements and a count for each writer', () => {
  check(history, (steps) => {
    const [a, b, c] = play('ORSet', steps);
    const { elements, seen, ...rest } = a.merge(b).merge(c).toJSON();
    expect(rest).toEqual({ type: 'ORSet', version: 1 });
    expect(elements).toHaveLength(a.size);
    for (const list of [seen, ...elements.map(([, dots]) => dots)]) {
      expect(list.length).toBeLessThanOrEqual(IDS.length);
    }
  });
});
