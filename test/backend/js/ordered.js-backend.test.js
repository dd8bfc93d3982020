// The fallback's ordered primitive: against a sorted array, and stopped at every store.
const assert = require('node:assert/strict');
const { isDeepStrictEqual } = require('node:util');
const { jsBackend } = require('../../../dist/backend/js');
const { Collection } = require('../../../dist/backend/js/ordered/collection');
const { range } = require('../../support/fill');
const { Random } = require('../../support/random');
const { bufferOf, storeImages } = require('./store-images');
const { COMPARISONS, ORDERS, validateOrdered } = require('./validate-ordered');

const UNITS = ['', 'a', '\xe9', '\u20ac', '\ud83d', '\ude00', '\uffff'];
const NUMBERS = [-Infinity, -1.5, 0, 1, 2, 3, Infinity];

function attach(segment, order) {
  const ordered = jsBackend.ordered(segment, { order, maxEntryBytes: 12_000 }, 5000);
  const set = (key, value) => ordered.put(key, 0, value, 0);
  return { segment, order, ordered, set };
}

const create = (order, payloadBytes = 49_152) =>
  attach(jsBackend.createUnnamed({ descriptor: 'test', payloadBytes }), order);
const rowsOf = (pairs) => pairs.flatMap(([key, value]) => [key, 0, value]);
const contents = ({ ordered }) => ordered.slice(0, -1, false);

function randomPair(random, order) {
  const text = range(3, () => random.pick(UNITS)).join('');
  const number = random.pick(NUMBERS);
  if (order === ORDERS.score) return [text, number];
  const key = order === ORDERS.key && random.below(4) > 0 ? text : number;
  return [key, random.pick(UNITS).repeat(random.size(1, 200))];
}

describe.each(Object.entries(ORDERS))('in %s order', (_, order) => {
  test('random writes agree with a sorted array, and leave it whole', () => {
    const random = new Random(order);
    const subject = create(order, 262_144);
    const { ordered, set } = subject;
    const model = [];
    for (let step = 0; step < 1200; step++) {
      const pair = randomPair(random, order);
      const at = order === ORDERS.priority ? -1 : model.findIndex(([key]) => key === pair[0]);
      const choice = random.below(8);
      if (choice === 0) {
        const reverse = random.below(2) === 0;
        assert.deepEqual(ordered.pop(reverse), rowsOf(model.splice(reverse ? -1 : 0, 1)));
      } else if (choice < 3 && at >= 0) {
        assert.equal(ordered.rank(pair[0], false), at);
        assert.equal(ordered.take(pair[0]), model.splice(at, 1)[0][1]);
      } else {
        assert.equal(set(...pair), at >= 0);
        if (at >= 0) model.splice(at, 1);
        model.splice(model.findLastIndex((e) => COMPARISONS[order](e, pair) <= 0) + 1, 0, pair);
      }
      if (step % 100 === 0) validateOrdered(ordered);
    }
    assert.deepEqual(contents(subject), rowsOf(model));
    assert.deepEqual(ordered.slice(2, -4, true), rowsOf([...model].reverse().slice(2, -3)));
    while (ordered.first(true) !== undefined);
    expect(ordered.stats()).toMatchObject({ size: 0, usedBytes: 0 });
  });

  test('ascending writes keep it balanced until it is full, and a refusal changes nothing', () => {
    const { ordered, set } = create(order);
    let count = 0;
    while (set(order === ORDERS.score ? `m${count}` : count, count) === false) count++;
    validateOrdered(ordered);
    expect(count).toBeGreaterThan(700);
    expect(ordered.size()).toBe(count);
  });
});

test('a scan by score resumes among ties, in both directions', () => {
  const { ordered, set } = create(ORDERS.score);
  for (const [member, score] of Object.entries({ z: 0, a: 1, b: 1, c: 1, y: 2 }))
    set(member, score);
  expect(ordered.scan(1, undefined, 0, 9, 'b')).toEqual(['c', 0, 1, 'y', 0, 2]);
  expect(ordered.scan(undefined, 1, 1, 9, 'b')).toEqual(['a', 0, 1, 'z', 0, 0]);
});

function imagesDuring({ ordered, segment, order }, action) {
  return storeImages(segment.buffer, (watch) => {
    const { memory, layout } = ordered.lock.guarded;
    ordered.lock.guarded = new Collection(watch(memory), layout, order);
    action();
  });
}

/** An image's lock names this thread, which therefore takes it over without waiting. */
const revive = (image, order) => attach(jsBackend.joinBuffer(bufferOf(image)), order);

/** Stops a write at every store, and the longest repair at every store too. */
function checkEveryStore(subject, write) {
  const before = contents(subject);
  const images = imagesDuring(subject, () => write(subject));
  const after = contents(revive(images.at(-1), subject.order));
  expect(after).not.toEqual(before);

  const uncommitted = revive(images.at(-2), subject.order);
  const repairs = imagesDuring(uncommitted, () => uncommitted.ordered.size());
  expect(repairs.length).toBeGreaterThan(2);
  for (const image of [...images, ...repairs]) {
    const survivor = revive(image, subject.order);
    validateOrdered(survivor.ordered);
    const state = contents(survivor);
    assert.ok(isDeepStrictEqual(state, before) || isDeepStrictEqual(state, after));
  }
}

/** A few entries with holes between them, so that writes split and merge blocks. */
function fragmented(order) {
  const subject = create(order);
  for (let i = 0; i < 12; i++) {
    subject.set(order === ORDERS.score ? `m${i}` : i, order === ORDERS.score ? i : 'o'.repeat(150));
  }
  if (order === ORDERS.priority) subject.ordered.first(true);
  else for (const i of [1, 3]) subject.ordered.remove(order === ORDERS.score ? `m${i}` : i);
  return subject;
}

describe('it is as before or as after', () => {
  test.each([
    ['key', 'an insert into a hole', ({ set }) => set(12, 'n')],
    ['key', 'an overwrite in place', ({ set }) => set(2, 'n'.repeat(20))],
    ['key', 'a larger overwrite', ({ set }) => set(7, '\u20ac'.repeat(200))],
    ['key', 'a removal between holes', ({ ordered }) => ordered.remove(2)],
    ['key', 'the removal of an inner node', ({ ordered }) => ordered.remove(7)],
    ['key', 'a clear', ({ ordered }) => ordered.clear()],
    ['score', 'an insert', ({ set }) => set('new', 10.5)],
    ['score', 'a new score', ({ ordered }) => ordered.increment('m2', 100.1)],
    ['score', 'a removal', ({ ordered }) => ordered.remove('m5')],
    ['score', 'a pop', ({ ordered }) => ordered.pop(true)],
    ['priority', 'a push among equals', ({ set }) => set(11, 'n')],
    ['priority', 'a poll', ({ ordered }) => ordered.first(true)],
  ])('in %s order, %s', (order, _, write) => {
    checkEveryStore(fragmented(ORDERS[order]), write);
  });

  test.each([
    ['fits', [], true],
    ['is refused', [[20, 'x'.repeat(11_000)]], 'full'],
  ])('a batch that %s', (_, more, outcome) => {
    const subject = fragmented(ORDERS.key);
    for (let key = 100; subject.set(key, 'o'.repeat(11_000)) === false; key++);
    const batch = [[12, 'lost'], [2, 'replaced'], [12, 'added'], ...more];
    const before = contents(subject);
    const images = imagesDuring(subject, () => {
      expect(subject.ordered.putMany(rowsOf(batch))).toBe(outcome);
    });
    const after = contents(subject);
    const written = [subject.ordered.get(2), subject.ordered.get(12)];
    if (outcome === true) expect(written).toEqual(['replaced', 'added']);
    else expect(after).toEqual(before);

    const stateOf = (image) => {
      const survivor = revive(image, ORDERS.key);
      validateOrdered(survivor.ordered);
      return contents(survivor);
    };
    const states = images.map(stateOf);
    const commit = states.findIndex((state) => !isDeepStrictEqual(state, before));
    expect(commit > 0).toBe(outcome === true);
    states.forEach((state, at) => assert.deepEqual(state, at < commit ? before : after));

    // The repairs with the most to do: on either side of the commit, or amid a refusal.
    for (const at of commit > 0 ? [commit - 1, commit] : [images.length >> 1]) {
      const heir = revive(images[at], ORDERS.key);
      const repairs = imagesDuring(heir, () => heir.ordered.size());
      expect(repairs.length).toBeGreaterThan(10);
      for (const image of repairs) assert.deepEqual(stateOf(image), states[at]);
    }
  });

  test('an overwrite when it is full', () => {
    const subject = create(ORDERS.key);
    for (let key = 0; subject.set(key, 'o'.repeat(key < 1 ? 150 : 5000)) === false; key++);
    for (let key = -1, size = 4096; size >= 32; key--) {
      if (subject.set(key, 'o'.repeat(size)) === 'full') size /= 2;
    }
    checkEveryStore(subject, ({ set }) => expect(set(0, 'n'.repeat(150))).toBe(true));
  });
});
