const { inspect } = require('node:util');
const { SharedValue } = require('shmkit');
const { runTogether, start, startTogether } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, isNative, testIf, uniqueName } = require('../support/environment');

const make = (initial, more) =>
  track(new SharedValue({ maxBytes: 1000, initial, name: uniqueName(), ...more }));
const another = (value) => track(SharedValue.from(value.handle));
const TIMEOUT = { code: 'ERR_SHMKIT_TIMEOUT' };

test('returns each kind of value unchanged, and counts the writes', () => {
  const shared = make(0);
  const values = ['', 'é\0', 'hi \ud83d', -0, NaN, null, false, -5n, Buffer.of(1), { a: [1] }];
  for (const [index, value] of values.entries()) {
    expect(shared.version).toBe(index);
    shared.set(value);
    expect(another(shared).get()).toEqual(value);
  }
});

test('gives the same object until a write, and leaves the original alone', () => {
  const original = { list: [1] };
  const shared = make(original);
  const first = shared.get();
  original.list.push(2);
  expect(shared.get()).toBe(first);
  another(shared).set(original);
  expect([first, shared.get()]).toEqual([{ list: [1] }, { list: [1, 2] }]);
});

test('freezes deeply, through cycles, maps, sets and dates', () => {
  const value = { map: new Map([[{}, [1]]]), set: new Set([{}]), date: new Date(5), text: /a/g };
  value.nested = [{ value, bytes: Buffer.of(1) }];
  const got = make(value).get();
  const parts = [got, got.nested, got.nested[0], ...[...got.map][0], ...got.set];
  expect(parts.map(Object.isFrozen)).toEqual(parts.map(() => true));
  for (const change of [
    () => got.map.set(1, 1),
    () => got.set.clear(),
    () => got.date.setTime(0),
  ]) {
    expect(change).toFailWith('TypeError', 'frozen');
  }
  expect('banana'.replace(got.text, '')).toBe('bnn');
  expect(structuredClone(got).map.set(1, 1).size).toBe(2);
});

test('any value of maxBytes replaces any other, and one byte more is refused', () => {
  const largest = ['x'.repeat(1000), '\u0100'.repeat(500), Buffer.alloc(1000, 1)];
  const shared = make(largest[0]);
  for (const value of [...largest, ...largest]) {
    shared.set(value);
    for (const more of ['x'.repeat(1001), '\u0100'.repeat(501), Buffer.alloc(1001)]) {
      expect(() => shared.set(more)).toFailWith('TOO_LARGE', '1000 bytes');
    }
    expect(shared.get()).toEqual(value);
  }
  expect(shared.stats()).toMatchObject({ usedBytes: 1000, version: 6 });
});

test('a constructor that fails creates nothing', () => {
  const name = uniqueName();
  expect(() => make(undefined, { name })).toFailWith('TypeError', 'initial');
  expect(() => make(() => {}, { name })).toFailWith('TypeError', 'structuredClone');
  expect(() => make('x'.repeat(1001), { name })).toFailWith('TOO_LARGE');
  expect(() => make(1, { name, maxBytes: '257MB' })).toFailWith('RangeError', '256 MB');
  expect(() => SharedValue.open(name)).toFailWith('NOT_FOUND');
});

test('does not exist until it has a value, and the first value to be written stays', () => {
  const name = uniqueName();
  const encode = (value) => {
    expect(() => SharedValue.open(name)).toFailWith('NOT_FOUND', 'no value yet');
    make('quick', { name });
    return value;
  };
  const slow = make('slow', { name, codec: { encode, decode: String } });
  expect([slow.get(), slow.version]).toEqual(['quick', 0]);
});

test('uses a codec, and freezes what it decodes', () => {
  const codec = { encode: (list) => list.join(), decode: (text) => text.split(',') };
  const shared = make(['a', 'b'], { codec });
  expect([shared.get(), Object.isFrozen(shared.get())]).toEqual([['a', 'b'], true]);
  expect(() => another(shared).get()).toFailWith('MISMATCH', 'codec');
});

test('update runs again after a write, and changes nothing if it fails', () => {
  const shared = make(1);
  const interrupted = (n) => (n === 1 && shared.set(10), n + 1);
  expect(shared.update(interrupted)).toBe(11);
  expect(() => shared.update(() => undefined)).toFailWith('TypeError', 'undefined');
  expect(() => shared.update(async (n) => n)).toFailWith('TypeError', 'Promise');
  expect(() => shared.update(1)).toFailWith('TypeError', 'fn');
  expect([shared.get(), shared.version]).toEqual([11, 2]);
});

test('the version keeps growing past 32 bits', async () => {
  const shared = make('first', { name: undefined });
  const { buffer } = shared.handle.locator;
  const doubles = new Float64Array(buffer);
  const estimate = doubles.lastIndexOf(1);
  const skipTo = (version) => {
    doubles[estimate] = version + 1;
    new Int32Array(buffer)[2 * (estimate - 1)] = version + 1;
  };
  for (const edge of [2 ** 31, 2 ** 32]) {
    skipTo(edge - 4);
    shared.set(0);
    for (let version = edge - 2; version <= edge + 2; version++) {
      const next = shared.changed();
      shared.set(version);
      expect([shared.version, await next]).toEqual([version, version]);
    }
  }
  const other = another(shared);
  other.set('a');
  other.set('b');
  skipTo(2 ** 33 + 2);
  expect(shared.get()).toBe('b');
});

describe('changed()', () => {
  test('reports a write that came after the last read, even before the call', async () => {
    const shared = make(1);
    shared.get();
    another(shared).set(2);
    expect(inspect(shared)).toContain('value: 2');
    expect(await shared.changed({ timeout: 0 })).toBe(2);
    await expect(shared.changed({ timeout: 1 })).rejects.toMatchObject(TIMEOUT);
  });

  test('wakes every waiter, and takes a version to start from', async () => {
    const shared = make('a');
    shared.set('b');
    const waits = [shared.changed(), another(shared).changed(), shared.changed({ since: 1 })];
    expect(await shared.changed({ since: 0 })).toBe('b');
    shared.set('c');
    expect(await Promise.all(waits)).toEqual(['c', 'c', 'c']);
  });

  test('rejects on abort, bad options and close, and still has the change to report', async () => {
    const shared = make(1);
    another(shared).set(2);
    await expect(shared.changed({ signal: AbortSignal.abort('stop') })).rejects.toBe('stop');
    await expect(shared.changed({ since: 2 })).rejects.toThrow('since');
    await expect(shared.changed({ timeout: -1 })).rejects.toThrow('timeout');
    expect(await shared.changed()).toBe(2);
    const pending = shared.changed();
    shared.close();
    await expect(pending).rejects.toMatchObject({ code: 'ERR_SHMKIT_CLOSED' });
    await expect(shared.changed()).rejects.toMatchObject({ code: 'ERR_SHMKIT_CLOSED' });
  });
});

describe.each(AGENT_KINDS)('with a %s', (where) => {
  test('no update is lost', async () => {
    const shared = make({ count: 0 });
    const count = async ({ shmkit, barrier }, _, name) => {
      const shared = shmkit.SharedValue.open(name);
      await barrier();
      for (let i = 0; i < 3000; i++) shared.update(({ count }) => ({ count: count + 1 }));
    };
    await runTogether(where, 3, count, shared.name);
    expect([shared.get(), shared.version]).toEqual([{ count: 9000 }, 9000]);
  });

  test('changed() misses no turn of a rally', async () => {
    const shared = make(0);
    const answer = async ({ shmkit }, name) => {
      const shared = shmkit.SharedValue.open(name);
      for (let n = shared.get(); n < 400; n = await shared.changed()) shared.set(n + 1);
    };
    const other = start(where, answer, shared.name);
    for (let n = 1; n < 400; n += 2) {
      expect(await shared.changed()).toBe(n);
      shared.set(n + 1);
    }
    await other.result();
  });

  test('a reader gets whole values past a writer that never rests, or is killed', async () => {
    const size = 2 ** 18;
    const shared = make(Buffer.alloc(size), { maxBytes: size });
    const flood = ({ shmkit }, name, size) => {
      const shared = shmkit.SharedValue.open(name);
      const values = [1, 2, 3].map((byte) => Buffer.alloc(size, byte));
      for (let i = 0; ; i++) shared.set(values[i % 3]);
    };
    const isWhole = (bytes) => bytes.equals(Buffer.alloc(size, bytes[0]));
    const writer = start(where, flood, shared.name, size);
    for (let i = 0; i < 200; i++) expect(isWhole(await shared.changed())).toBe(true);
    await writer.kill();
    expect(isWhole(shared.get())).toBe(true);
    shared.set('after');
    expect(shared.get()).toBe('after');
  });
});

// On the fallback, a name does not reach threads that are running already.
testIf(isNative)('racing creators agree on one initial value', async () => {
  const create = async ({ shmkit, barrier }, index, prefix) => {
    await barrier();
    const seen = Array.from({ length: 50 }, (_, round) => {
      const name = `${prefix}-${round}`;
      return new shmkit.SharedValue({ name, maxBytes: 8, initial: index }).get();
    });
    await barrier();
    return seen;
  };
  const agents = await startTogether('process', 4, create, uniqueName());
  await Promise.all(agents.map((agent) => agent.receive()));
  for (const agent of agents) agent.send('all have read');
  const [first, ...rest] = await Promise.all(agents.map((agent) => agent.result()));
  expect(rest).toEqual([first, first, first]);
});
