const { inspect } = require('node:util');
const fc = require('fast-check');
const { HashRing } = require('shmkit');
const { run } = require('../support/agent');
const { modelOwners, modelPoints, modelPosition } = require('./ring-model');

const KEYS = Array.from({ length: 4000 }, (_, i) => `key-${i}`);
const TEN = Array.from({ length: 10 }, (_, i) => `10.0.0.${i}:6379`);
const placements = (ring) => KEYS.map((key) => ring.get(key));

/** The `[from, to]` of each key that `change` moves. */
function moves(ring, change) {
  const before = placements(ring);
  change();
  return placements(ring).flatMap((to, i) => (to === before[i] ? [] : [[before[i], to]]));
}

test("the model gives MurmurHash3's known answer for the bytes of 'test'", () => {
  expect(modelPosition(Buffer.from('test').toString('utf16le'))).toBe(0xba6bd213);
});

test('after any changes, it answers as the documented algorithm does', () => {
  const name = fc.constantFrom('a', 'b', 'B', 'a1', '__proto__', 'é', '\ud800', '\ud801', '😀');
  const change = fc.tuple(name, fc.constantFrom(null, 0.01, 0.5, 1, 2.5));
  const key = fc.oneof(fc.string({ unit: 'binary' }), fc.uint8Array());
  const steps = fc.array(fc.tuple(change, key), { maxLength: 20, size: 'max' });
  const property = fc.property(fc.integer({ min: 1, max: 20 }), steps, (replicas, steps) => {
    const ring = new HashRing({ replicas });
    const weights = new Map();
    for (const [[name, weight], key] of steps) {
      if (weight === null) expect(ring.remove(name)).toBe(weights.delete(name));
      else expect(ring.add(name, weight)).toBe(weights.get(name) !== weight);
      if (weight !== null) weights.set(name, weight);
      const owners = modelOwners(modelPoints([...weights], replicas), key);
      expect(ring.get(key)).toBe(owners[0]);
      for (const n of [0, 2, 99]) expect(ring.getMany(key, n)).toEqual(owners.slice(0, n));
      expect(ring.nodes).toEqual([...weights.keys()].sort());
      expect([ring.size, ring.has(name)]).toEqual([weights.size, weight !== null]);
    }
  });
  fc.assert(property, { seed: 7, numRuns: 60 });
});

test('another process, given the nodes in reverse, agrees', async () => {
  const theirs = await run(
    'process',
    ({ shmkit }, nodes, keys) => {
      const ring = new shmkit.HashRing({ nodes });
      return keys.map((key) => ring.get(key));
    },
    TEN.toReversed(),
    KEYS,
  );
  expect(theirs).toEqual(placements(new HashRing({ nodes: TEN })));
});

test('a position that two nodes share goes to the lesser name, in either order', () => {
  const [lesser, greater, key] = ['node-34', 'node-94', 'key-46'];
  const points = modelPoints(Object.entries({ [lesser]: 1, [greater]: 1 }), 2048);
  const [first, second] = points.filter(({ at }) => at >= modelPosition(key));
  expect(second).toEqual({ at: first.at, name: greater });

  expect(new HashRing({ nodes: [lesser, greater] }).get(key)).toBe(lesser);
  expect(new HashRing({ nodes: [greater, lesser] }).get(key)).toBe(lesser);
});

test('ten nodes are each within 15% of their share, whatever their names', async () => {
  // In a process of its own, since Jest's sandbox slows each use of Math.
  const worst = await run('process', ({ shmkit }) => {
    const { Random } = require('./support/random');
    const styles = [
      (base, i) => `${base + i}`,
      (base, i) => `10.${base & 255}.${(base >> 8) & 255}.${i}:6379`,
      (base, i) => `cache-${i}.zone-${base}.internal`,
      (base, i) => `${base}`.repeat(i + 1),
      (base, i) => `${base}${'\0'.repeat(i)}`,
      (base, i) => `${base}${String.fromCharCode(0xd800 + i)}`,
    ];
    const keys = Array.from({ length: 40_000 }, (_, i) => `user:${i}`);
    let worst = 0;
    for (let seed = 0; seed < 180; seed++) {
      const base = new Random(seed).below(2 ** 30);
      const nodes = Array.from({ length: 10 }, (_, i) => styles[seed % styles.length](base, i));
      const ring = new shmkit.HashRing({ nodes });
      const counts = new Int32Array(10);
      for (const key of keys) counts[nodes.indexOf(ring.get(key))]++;
      for (const count of counts) worst = Math.max(worst, Math.abs(count / 4000 - 1));
    }
    return worst;
  });
  expect(worst).toBeLessThan(0.15);
});

test('shares follow the weights', () => {
  const owners = placements(new HashRing({ nodes: { a: 0.5, b: 1.5, c: 3 } }));
  for (const [node, share] of Object.entries({ a: 0.1, b: 0.3, c: 0.6 })) {
    const found = owners.filter((owner) => owner === node).length / KEYS.length;
    expect(Math.abs(found / share - 1)).toBeLessThan(0.15);
  }
});

test.each([
  ['adding a node', (ring) => ring.add('new'), 1, 'new', 1 / 11],
  ['raising a weight', (ring) => ring.add(TEN[3], 2), 1, TEN[3], 2 / 11 - 1 / 10],
  ['lowering a weight', (ring) => ring.add(TEN[3], 0.25), 0, TEN[3], 1 / 10 - 0.25 / 9.25],
  ['removing a node', (ring) => ring.remove(TEN[3]), 0, TEN[3], 1 / 10],
])("%s moves that node's keys and no others", (_, change, side, node, share) => {
  const ring = new HashRing({ nodes: TEN });
  const moved = moves(ring, () => change(ring));
  expect(moved.filter((move) => move[side] !== node)).toEqual([]);
  expect(Math.abs(moved.length / KEYS.length / share - 1)).toBeLessThan(0.15);
});

test('nodes and weights come in several forms', () => {
  const pairs = Object.entries({ a: 1, b: 2.5 });
  const forms = [
    pairs,
    new Map(pairs),
    pairs.values(),
    new HashRing({ nodes: pairs }),
    { b: 2.5, a: 1 },
    { a: {}, b: { weight: 2.5 } },
    new Set(['a', { name: 'b', weight: 2.5 }]),
    [{ name: 'a' }, 'a', ['b', 2.5]],
  ];
  for (const nodes of forms) expect([...new HashRing({ nodes })]).toEqual(pairs);
  for (const args of [['b', 2.5], ['b', { weight: 2.5 }], [{ name: 'b', weight: 2.5 }]]) {
    const ring = new HashRing({ nodes: ['a'] });
    expect([ring.add(...args), ring.add('b')]).toEqual([true, false]);
    expect([...ring]).toEqual(pairs);
  }
});

test('it prints its nodes', () => {
  expect(inspect(new HashRing({ nodes: { a: 2 }, replicas: 8 }))).toBe(
    "HashRing { nodes: Map(1) { 'a' => 2 }, replicas: 8 }",
  );
});

test.each([
  [['a', 'b'], 'TypeError', 'options'],
  [{ vnodes: 1 }, 'TypeError', 'vnodes'],
  [{ nodes: 'ab' }, 'TypeError', 'nodes'],
  [{ nodes: Promise.resolve([]) }, 'TypeError', 'nodes'],
  [{ nodes: [1] }, 'TypeError', 'a node'],
  [{ nodes: [{ host: 'a' }] }, 'TypeError', '{ name, weight }'],
  [{ nodes: [{ name: 'a', wieght: 2 }] }, 'TypeError', 'wieght'],
  [{ nodes: [''] }, 'RangeError', 'name'],
  [{ nodes: ['a', ['a', 2]] }, 'RangeError', 'one weight'],
  [{ replicas: 0 }, 'RangeError', 'replicas'],
  [{ replicas: 1.5 }, 'RangeError', 'replicas'],
])('the options %j are refused', (options, kind, mention) => {
  expect(() => new HashRing(options)).toFailWith(kind, mention);
});

test('a call that is refused changes nothing', () => {
  const ring = new HashRing({ nodes: ['a', 'b'] });
  const moved = moves(ring, () => {
    for (const weight of [0, -1, NaN, Infinity]) {
      expect(() => ring.add('a', weight)).toFailWith('RangeError', "weight of 'a'");
    }
    for (const weight of ['2', null, 2n]) {
      expect(() => ring.add('c', weight)).toFailWith('TypeError', "weight of 'c'");
    }
    expect(() => ring.add(['c', 'd'])).toFailWith('TypeError');
    expect(() => ring.add('a', 1e308)).toFailWith('RangeError', '16777216');
    expect(() => ring.remove(1)).toFailWith('TypeError', 'name');
    expect(() => ring.get({})).toFailWith('TypeError', 'key');
    expect(() => ring.getMany('k')).toFailWith('TypeError', 'n must');
    expect(() => ring.getMany('k', -1)).toFailWith('RangeError', 'n must');
  });
  expect([moved, ring.nodes]).toEqual([[], ['a', 'b']]);
  expect(() => new HashRing().get(null)).toFailWith('TypeError', 'key');
});

test('the limit on points is exact, and removal makes room', () => {
  const ring = new HashRing({ nodes: { a: 8191, b: 1 } });
  expect(() => ring.add('c', 1e-9)).toFailWith('RangeError', '16777217', 'Lower replicas');
  expect([ring.add('a', 8190), ring.add('c'), ring.remove('b'), ring.add('d')]).not.toContain(
    false,
  );
});

test('it holds 65,536 nodes and no more', () => {
  const nodes = Array.from({ length: 2 ** 16 }, (_, i) => `n${i}`);
  const ring = new HashRing({ nodes, replicas: 1 });
  expect(() => ring.add('more')).toFailWith('RangeError', '65536');
  expect(new Set(ring.getMany('k', 1e6)).size).toBe(nodes.length);
});
