// The values that a thread keeps decoded, as one thread sees them. Races are in linearizability.test.js.
const { setTimeout: sleep } = require('node:timers/promises');
const fc = require('fast-check');
const shmkit = require('shmkit');
const { run } = require('../support/agent');
const { track } = require('../support/cleanup');
const { Random } = require('../support/random');

const { SharedCache, WriteThroughCache } = shmkit;

/** Reads a key until it is kept and the policy has heard enough, and gives the last result. */
function warm(structure, key) {
  for (let i = 0; i < 7; i++) structure.get(key);
  return structure.get(key);
}

function* objectsOf(value, seen = new Set()) {
  if (typeof value !== 'object' || value === null || seen.has(value)) return;
  seen.add(value);
  yield value;
  if (ArrayBuffer.isView(value)) return;
  const parts = typeof value.keys === 'function' && 'size' in value ? [...value] : value;
  for (const part of Object.values(parts)) yield* objectsOf(part, seen);
}

class Money {
  #cents;
  constructor({ cents }) {
    this.#cents = cents;
  }
  get cents() {
    return this.#cents;
  }
}
const types = {
  Money: { class: Money, encode: ({ cents }) => ({ cents }), decode: (it) => new Money(it) },
};

describe.each([
  ['SharedMap', {}],
  ['SharedCache', {}],
  ['SharedCache', { policy: 'lru' }],
])('%s %j', (kind, base) => {
  const make = (options) => track(new shmkit[kind]({ maxBytes: '1MB', ...base, ...options }));

  test.each([
    ['set', (other) => other.set('k', { n: 2 }), { n: 2 }],
    ['a larger set', (other) => other.set('k', 'x'.repeat(999)), 'x'.repeat(999)],
    ['setMany', (other) => other.setMany([['k', 2]]), 2],
    ['update', (other) => other.update('k', ({ n }) => ({ n: n + 1 })), { n: 2 }],
    ['compareAndSet', (other) => other.compareAndSet('k', { n: 1 }, 3), 3],
    ['delete', (other) => other.delete('k'), undefined],
    ['take', (other) => other.take('k'), undefined],
    ['clear', (other) => other.clear(), undefined],
    ['clear and set', (other) => (other.clear(), other.set('k', { n: 5 })), { n: 5 }],
    ['a new deadline', (other) => (other.expire('k', 1), sleep(5)), undefined],
  ])('a kept value ends at %s', async (_, change, expected) => {
    const reader = make({ frozen: true }).set('k', { n: 1 });
    expect(warm(reader, 'k')).toBe(reader.get('k'));
    await change(track(shmkit[kind].from(reader.handle)));
    expect(reader.get('k')).toEqual(expected);
  });

  test('a kept value ends at its deadline, with no turn of the event loop', () => {
    const reader = make({ frozen: true }).set('k', { n: 1 }, { ttl: 250 });
    const end = performance.now() + 250;
    warm(reader, 'k');
    for (let late = false; !late;) {
      late = performance.now() > end;
      if (reader.get('k') !== undefined && late) throw new Error('it outlived its ttl');
    }
    expect(reader.stats()).toMatchObject({ size: 0, expirations: 1 });
  });

  test('cold and warm reads equal structuredClone, and no copy shares a part with another', () => {
    const [copying, frozen] = [make({ localBytes: '1MB' }), make({ frozen: true })];
    const settings = { withBigInt: true, withDate: true, withMap: true, withSet: true };
    const anything = fc.anything({ ...settings, withSparseArray: true, stringUnit: 'binary' });
    const values = fc.tuple(anything, fc.nat(3)).map(([value, twist]) => {
      const root = { value, ...JSON.parse('{"__proto__":{"b":1,"a":"\\ud800"}}') };
      return Object.assign(root, [{}, {}, { again: value }, { self: root }][twist]);
    });
    fc.assert(
      fc.property(values, (value) => {
        const seen = new Set();
        for (const structure of [copying, frozen]) structure.set('k', value);
        for (let read = 0; read < 4; read++) {
          const copy = copying.get('k');
          const still = frozen.get('k');
          for (const got of [copy, still]) {
            // Through a clone each, as Jest's realm is not that of structuredClone.
            expect(structuredClone(got)).toEqual(structuredClone(value));
            expect(Object.keys(got)).toEqual(Object.keys(value));
            expect(got.again === got.value).toBe(value.again === value.value);
            expect(got.self === got).toBe(value.self === value);
          }
          for (const object of objectsOf(copy)) {
            expect(seen.has(object) || Object.isFrozen(object)).toBe(false);
            seen.add(object);
          }
          expect(Object.isFrozen(still) && Object.isFrozen(still.value)).toBe(true);
        }
      }),
      { seed: 12, numRuns: 50 },
    );
  });

  test.each([false, true])(
    'with frozen: %s, bytes and instances are made for each caller',
    (frozen) => {
      const value = {
        headers: { etag: 'a' },
        parts: [Buffer.from('body'), Uint8Array.of(1)],
        price: new Money({ cents: 5 }),
      };
      const structure = make({ frozen, types }).set('k', value).set('bytes', Buffer.from('ab'));
      structure.set('odd', { url: new URL('https://example.com/'), floats: Float32Array.of(1) });
      for (let read = 0; read < 6; read++) {
        const [got, bytes, odd] = structure.getMany(['k', 'bytes', 'odd']);
        expect(got).toEqual(value);
        expect([
          got.price.cents,
          Buffer.isBuffer(got.parts[0]),
          Buffer.isBuffer(got.parts[1]),
        ]).toEqual([5, true, false]);
        expect([String(bytes), odd.url.href, odd.floats[0]]).toEqual([
          'ab',
          'https://example.com/',
          1,
        ]);
        for (const part of [got, got.headers, got.parts, odd])
          expect(Object.isFrozen(part)).toBe(frozen);
        got.parts[0][0] = got.parts[1][0] = bytes[0] = odd.floats[0] = 0;
        got.price.note = odd.url.pathname = 'changed';
      }
    },
  );

  test('a codec decodes for each caller', () => {
    const codec = { encode: (list) => list.join(), decode: jest.fn((text) => text.split(',')) };
    const structure = make({ codec, frozen: true }).set('k', ['a', 'b']);
    expect(Object.isFrozen(warm(structure, 'k'))).toBe(true);
    expect(codec.decode).toHaveBeenCalledTimes(8);
  });

  test('keys of different types stay apart, and bytes compare by content', () => {
    const structure = make({ frozen: true });
    const bytes = Buffer.from('1');
    const keys = [1, '1', 1n, bytes, NaN, 0];
    keys.forEach((key, i) => warm(structure.set(key, [i]), key));
    expect(keys.map((key) => warm(structure, key)[0])).toEqual([0, 1, 2, 3, 4, 5]);
    bytes[0]++;
    expect([structure.get(bytes), structure.get(-0)]).toEqual([undefined, [5]]);
    expect(() => structure.get({})).toThrow(/key must be/);
  });

  test('localBytes: 0 keeps nothing, and nor does one read', () => {
    const none = make({ frozen: true, localBytes: 0 }).set('k', [1]);
    expect(warm(none, 'k')).not.toBe(none.get('k'));
    const some = track(shmkit[kind].from(none.handle, { frozen: true, localBytes: '64KB' }));
    expect(some.get('k')).not.toBe(some.get('k'));
    expect(some.get('k')).toBe(some.get('k'));
  });

  test('a closed object gives nothing that it kept', () => {
    const structure = make().set('k', 'v');
    track(shmkit[kind].from(structure.handle));
    warm(structure, 'k');
    structure.close();
    expect(() => structure.get('k')).toFailWith('CLOSED');
  });

  test('refuses bad options', () => {
    expect(() => make({ frozen: 1 })).toThrow(/frozen must be/);
    for (const localBytes of [-1, '2GB', 'lots', null]) {
      expect(() => make({ localBytes })).toThrow(/localBytes must be/);
    }
  });
});

test('peek, fetch and a write-through cache give frozen values, on a miss too', async () => {
  const cache = track(new SharedCache({ maxBytes: '1MB', frozen: true }));
  const loaded = { tags: ['a'] };
  const store = { get: () => loaded, put() {}, del() {} };
  const values = [
    await cache.fetch('k', () => loaded),
    await cache.fetch('k', () => loaded),
    cache.peek('k'),
    await new WriteThroughCache({ cache, store }).get('other'),
  ];
  expect(values.map(({ tags }) => Object.isFrozen(tags))).toEqual([true, true, true, true]);
  expect(Object.isFrozen(loaded)).toBe(false);
  expect(await cache.fetch('k', () => loaded)).toBe(cache.peek('k'));
  cache.set('date', { at: new Date(0) });
  expect(() => warm(cache, 'date').at.setTime(1)).toThrow(/frozen/);
});

// In 16 KB, no participant has a count of hits to itself.
test.each([[{ maxBytes: '1MB' }], [{ maxBytes: '16KB' }], [{ maxBytes: '1MB', policy: 'lru' }]])(
  'in a cache of %j, keeping changes no hit, miss or eviction',
  (options) => {
    // One segment for both runs, since ghosts depend on its hash key.
    const first = track(new SharedCache({ ...options, max: 60, shards: 1 }));
    const replay = (localBytes) => {
      const cache = track(SharedCache.from(first.handle, { localBytes }));
      // Ghosts outlast a clear, so push them out.
      for (let i = 0; i < 20_000; i++) cache.set(-1 - i, 0);
      cache.clear();
      const before = cache.stats();
      const random = new Random(3);
      let hits = 0;
      for (let i = 0; i < 20_000; i++) {
        const key = random.below(1 + random.below(1 + random.below(400)));
        if (cache.get(key) === undefined) cache.set(key, { key });
        else hits++;
        cache.peek(random.below(20));
      }
      expect(cache.stats()).toMatchObject({
        hits: before.hits + hits,
        misses: before.misses + 20_000 - hits,
      });
      return { hits, keys: [...cache.keys()].sort() };
    };
    const [cold, kept] = [replay(0), replay('1MB')];
    expect(kept).toEqual(cold);
  },
);

test('what is kept stays within twice localBytes, whatever the names and keys', async () => {
  const grown = await run({ kind: 'process', execArgv: ['--expose-gc'] }, ({ shmkit }) => {
    const heap = () => (globalThis.gc(), globalThis.gc(), process.memoryUsage().heapUsed);
    const kinds = {
      rows: (i) => ({ id: i, name: `name ${i}`, at: new Date(i), tags: ['a', 'b'] }),
      unlike: (i) => Object.fromEntries([1, 2, 3, 4, 5, 6].map((n) => [`p${i}_${n}`, n])),
      text: (i) => `${i}—`.padEnd(900, 'x'),
    };
    const map = new shmkit.SharedMap({ maxBytes: '32MB' });
    const fill = (valueOf, options) => {
      const reader = shmkit.SharedMap.from(map.handle, options);
      for (let i = 0; i < 3000; i++) {
        // A slice of a long text, which must not be kept alive by it.
        const key = `key number ${i}`.padEnd(5000).slice(0, 20);
        map.set(key, valueOf(i));
        for (let read = 0; read < 4; read++) reader.get(key);
      }
      return reader;
    };
    return Object.values(kinds).flatMap((valueOf) =>
      [false, true].map((frozen) => {
        const reader = fill(valueOf, { frozen, localBytes: '1MB' });
        const full = heap();
        reader.close();
        return (full - heap()) / 2 ** 20;
      }),
    );
  });
  for (const megabytes of grown) {
    expect(megabytes).toBeGreaterThan(0.1);
    expect(megabytes).toBeLessThan(2);
  }
});
