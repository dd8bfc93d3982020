// Makes the same seeded calls, with the untidy arguments of real apps, on two Keyvs or caches.
const assert = require('node:assert/strict');
const { inspect } = require('node:util');
const { Random } = require('./random');

const KEYS = ['a', 'b', '', 'keyv:a', 'a::b', '1', '\ud800', 'k'.repeat(3000), 'undefined'];
KEYS.push(1, 1n, NaN, true, null, undefined, { id: 1 });
const VALUES = ['text', '', ':colon', 0, 1.5, false, null, undefined, { a: [1, { b: null }] }, []];
const TTLS = [undefined, null, 0, 600_000, 600_000.5, '5', NaN, Infinity, 2 ** 53];

async function outcome(target, [method, ...args]) {
  try {
    // As text, since a test's sandbox has prototypes of its own.
    return inspect(await target[method](...args), { depth: null });
  } catch (error) {
    return `threw ${error.message}`;
  }
}

/** `nextCall` gives a method's name and its arguments. */
async function compareCalls(ours, theirs, nextCall) {
  const random = new Random(1);
  for (let step = 0; step < 1000; step++) {
    const call = nextCall(random);
    const [got, expected] = [await outcome(ours, call), await outcome(theirs, call)];
    assert.equal(got, expected, `step ${step}: ${inspect(call)} gave ${got}, not ${expected}`);
  }
}

async function entriesOf(keyv) {
  const entries = [];
  for await (const entry of keyv.iterator()) entries.push(inspect(entry));
  return entries.sort();
}

async function compareKeyvs(ours, theirs) {
  await compareCalls(ours, theirs, (random) => {
    const key = () => random.pick(KEYS);
    const entry = () => ({ key: key(), value: random.pick(VALUES), ttl: random.pick(TTLS) });
    return random.pick([
      ['set', ...Object.values(entry())],
      ['setMany', [entry(), entry()]],
      [random.pick(['get', 'has', 'delete']), key()],
      [random.pick(['getMany', 'hasMany', 'deleteMany']), [key(), key()]],
      random.below(20) === 0 ? ['clear'] : ['get', key()],
    ]);
  });
  for (const keyv of [ours, theirs]) {
    await keyv.clear();
    for (const key of ['a', 'b']) await keyv.set(key, key);
    if (!keyv.namespace) for (const key of [1, 2n, null]) await keyv.set(key, 'other');
  }
  // Keyv 5 cannot list a key that is not a string, unless `useKeyPrefix` is off.
  const listed = (keyv) => entriesOf(keyv).catch((error) => error.name);
  assert.deepEqual(await listed(ours), await listed(theirs));
}

module.exports = { compareCalls, compareKeyvs, KEYS, TTLS, VALUES };
