// Stops each kind of write at every store, and its repair at every store too.
const assert = require('node:assert/strict');
const { isDeepStrictEqual } = require('node:util');
const { Shard } = require('../../../dist/backend/js/table/shard');
const { ONE_WRITE } = require('../../../dist/backend/stamps');
const { keepEntries, stampOf, writesOf } = require('./kept');
const { bufferOf, storeImages } = require('./store-images');
const { contents, createTable, fill, joinTable } = require('./tables');
const { validate } = require('./validate');

/** Runs `action`, and returns the memory as it was before each store and amid each bulk store. */
function imagesDuring({ table, segment, shape }, action) {
  return storeImages(segment.buffer, (watch) => {
    table.shards.forEach(({ memory, layout }, i) => {
      table.shards[i] = table.locks[i].guarded = new Shard(watch(memory), layout, shape);
    });
    action();
  });
}

/** The image's locks name this thread, which therefore takes them over without waiting. */
function revive(image, shape, spareBuffer) {
  return joinTable(bufferOf(image, spareBuffer), shape);
}

/** For each shard, its entries with whether they expire. */
function stateOf(table) {
  const shards = table.shards.map(() => new Map());
  for (const [key, value] of contents(table)) {
    const expires = table.ttl(key) !== Infinity;
    shards[table.shards.indexOf(table.shard())].set(key, [value, expires]);
  }
  return shards;
}

function assertBeforeOrAfter(state, before, after) {
  state.forEach((shard, i) => {
    assert.ok(isDeepStrictEqual(shard, before[i]) || isDeepStrictEqual(shard, after[i]));
  });
}

function assertAllShardsAlike(state, before, after) {
  assertBeforeOrAfter([state], [before], [after]);
}

/** A write to a cache may stop between evictions, but loses nothing that it would have kept. */
function assertEvictedAtMost([state], [before], [after]) {
  for (const [key, entry] of state) {
    assert.ok([before, after].some((side) => isDeepStrictEqual(side.get(key), entry)));
  }
  for (const key of after.keys()) assert.ok(state.has(key) || !before.has(key) || key === 'large');
}

/** Returns how many writes each stamp has counted. */
function assertNoneWentBack(earlier, table) {
  const writes = writesOf(table);
  assert.ok(
    earlier.every((count, i) => count <= writes[i]),
    'A stamp went back',
  );
  return writes;
}

function checkEveryStore(subject, write, assertAllowed) {
  const before = stateOf(subject.table);
  const images = imagesDuring(subject, () => write(subject));
  const after = stateOf(revive(images.at(-1), subject.shape).table);
  expect(images.length).toBeGreaterThan(2);

  const kept = keepEntries(revive(images[0], subject.shape).table);
  let writes = [];

  for (const image of images) {
    const survivor = revive(image, subject.shape);
    writes = assertNoneWentBack(writes, survivor.table);
    // These are given out with no lock and so no repair, whatever other shards show by then.
    const trusted = kept.filter(({ at, stamp }) => stampOf(survivor.table, at) === stamp);
    const repair = imagesDuring(survivor, () => survivor.table.size());
    const { table } = revive(repair.at(-1), subject.shape);
    validate(table);
    assertNoneWentBack(writes, table);
    const now = new Map(keepEntries(table).map(({ key, entry }) => [key, entry]));
    for (const { key, entry } of trusted) assert.deepEqual(now.get(key), entry);
    assertAllowed(stateOf(table), before, after);
    // Wherever repair is stopped, repairing again ends in the same entries and the same heap.
    const whole = repair.at(-1);
    for (const stop of repair) {
      const again = revive(stop, subject.shape, survivor.segment.buffer);
      again.table.size();
      const start = again.segment.memory().byteOffset;
      for (const { layout } of again.table.shards) {
        const [from, to] = [start + layout.state * 4, start + layout.end * 4];
        assert.ok(
          whole.subarray(from, to).equals(new Uint8Array(again.segment.buffer, from, to - from)),
        );
      }
    }
  }
}

const text = (length, letter = 'n') => letter.repeat(length);
const HOUR = 3_600_000;

/** A few entries with holes between them, so that writes split and merge blocks. */
function fragmented(options) {
  const subject = createTable(options);
  for (let i = 0; i < 10; i++) subject.set(`key${i}`, text(100, 'o'));
  subject.set('count', 1);
  for (const i of [1, 3, 6]) subject.table.remove(`key${i}`);
  return subject;
}

function full(options, length = 900) {
  const subject = createTable(options);
  fill(subject, text(length, 'o'));
  return subject;
}

function withExpired(subject) {
  for (const key of ['key2', 'key4']) subject.table.expire(key, 1e-6);
  return subject;
}

const WRITES = {
  'an insert into a hole': ({ set }) => set('new', text(40), HOUR),
  'an insert that fills a hole': ({ set }) => set('key1', text(100)),
  'an insert at the top': ({ set }) => set('new', text(300, '\u20ac')),
  'a same-size overwrite': ({ set }) => set('key2', text(99), HOUR),
  'a larger overwrite': ({ set }) => set('key2', text(200)),
  'a smaller overwrite': ({ set }) => set('key2', 7),
  'a swap': ({ table }) => table.swap('key4', 0, text(100, 'o'), 0, text(60)),
  'an increment': ({ table }) => table.increment('count', 0.1, 0),
  'a removal between holes': ({ table }) => table.remove('key2'),
  'a take at the top': ({ table }) => table.take('count'),
  'a new deadline': ({ table }) => table.expire('key0', HOUR),
  'a clear': ({ table }) => table.clear(),
};

describe.each(['map', 's3fifo', 'lru'])('a %s is as before or as after', (policy) => {
  test.each(Object.keys(WRITES))('%s', (name) => {
    checkEveryStore(fragmented({ policy }), WRITES[name], assertBeforeOrAfter);
  });

  test('a purge', () => {
    const subject = withExpired(fragmented({ policy }));
    checkEveryStore(subject, ({ table }) => table.purgeExpired(), assertBeforeOrAfter);
  });
});

describe('a full map is as before or as after', () => {
  test.each([
    ['a same-size overwrite', 'key3', 900, true],
    ['a smaller overwrite', 'key3', 880, true],
    ['a refused overwrite', 'key3', 3000, 'full'],
  ])('%s', (_, key, length, result) => {
    const subject = withExpired(full({}));
    if (result === true) fill(subject, text(900, 'o'));
    const write = ({ set }) => expect(set(key, text(length))).toBe(result);
    checkEveryStore(subject, write, assertBeforeOrAfter);
  });

  test('an insert that cuts the spare block back', () => {
    const subject = createTable();
    subject.set('large', text(2000));
    fill(subject, text(900, 'o'));
    subject.table.remove('large');
    expect(subject.set('k'.repeat(1000), text(900))).toBe(true);
    const write = ({ set }) => expect(set('new', text(900))).toBe(true);
    checkEveryStore(subject, write, assertBeforeOrAfter);
  });

  test('an insert that purges', () => {
    const write = ({ set }) => expect(set('new', text(900))).toBe(true);
    checkEveryStore(withExpired(full({})), write, assertBeforeOrAfter);
  });
});

test('a carry into the high word of a stamp brings no earlier stamp back', () => {
  const subject = createTable();
  subject.set('key', 'old');
  const [{ at, stamp }] = keepEntries(subject.table);
  expect(stamp).toBe(0);
  // As after 2 ** 24 - 1 writes.
  subject.table.stamps().words[at] = -ONE_WRITE;
  const images = imagesDuring(subject, () => subject.set('key', 'new'));
  const stamps = images.map((image) => stampOf(revive(image, subject.shape).table, at));
  expect(stamps).not.toContain(stamp);
  expect(stamps.at(-1)).toBe(2 ** 24);
});

test('a clear empties all shards or none', () => {
  const subject = fragmented({ shards: 3, maxBytes: 49_152 });
  checkEveryStore(subject, ({ table }) => table.clear(), assertAllShardsAlike);
});

describe('the table has all or none of', () => {
  const puts = ['key2', 0, text(30), 0, 'a', 0, text(150), HOUR, 'a', 0, 1, 0, 'key5', 0, 2, 0];
  const removes = ['key0', 'key5', 'key0', 'absent'];

  test.each([1, 2])('a batch over %i shards', (shards) => {
    const write = ({ table }) => expect(table.apply(puts, removes)).toBe(true);
    const subject = fragmented({ shards, maxBytes: 16_384 * shards });
    // An earlier batch must not be mistaken for this one.
    expect(subject.table.apply(['earlier', 0, 1, 0], [])).toBe(true);
    checkEveryStore(subject, write, assertAllShardsAlike);
  });

  test('a batch that is refused', () => {
    const tooMuch = [...puts, 'b', 0, text(6000), 0, 'c', 0, text(6000), 0];
    const write = ({ table }) => expect(table.apply(tooMuch, removes)).toBe('full');
    checkEveryStore(fragmented({}), write, assertBeforeOrAfter);
  });
});

describe.each(['s3fifo', 'lru'])('a full %s cache loses only what it evicts in', (policy) => {
  test.each([
    ['a read', {}, ({ table }) => table.get('key3')],
    ['an insert', {}, ({ set }) => set('new', text(2000))],
    ['an overwrite', {}, ({ set }) => set('key5', text(1500))],
    ['an insert at max', { max: 6 }, ({ set }) => set('new', 1)],
  ])('%s', (_, options, write) => {
    const subject = full({ policy, ...options });
    for (const key of ['key1', 'key2', 'key5']) subject.table.get(key);
    checkEveryStore(subject, write, assertEvictedAtMost);
  });

  test('an overwrite of the largest entry', () => {
    const subject = fragmented({ policy });
    subject.set('large', text(8000, 'o'));
    checkEveryStore(subject, ({ set }) => set('large', text(8000)), assertEvictedAtMost);
  });
});
