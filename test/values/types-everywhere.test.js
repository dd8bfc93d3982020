// The `types` option on each structure that holds values, and through whatever wraps a cache.
const { ObjectId } = require('bson');
const { Keyv } = require('keyv');
const shmkit = require('shmkit');
const { KeyvShared } = require('shmkit/keyv');
const { localHost } = require('../distributed/tiered/hosts');
const { track } = require('../support/cleanup');
const { describeWithRedis } = require('../support/redis');
const { HEX, TYPES: types } = require('../support/stored-values');

const row = () => ({ _id: new ObjectId(HEX), links: [new URL('https://example.com/a?b=1')] });

function expectWhole(value) {
  expect(value._id).toBeInstanceOf(ObjectId);
  expect(value.links[0]).toBeInstanceOf(URL);
  expect([value._id.toHexString(), value.links[0].href]).toEqual([HEX, row().links[0].href]);
}

const make = (kind, options) => track(new shmkit[kind]({ maxBytes: '64KB', types, ...options }));

const keyed = { write: (map, value) => map.set('k', value), read: (map) => map.get('k') };
const HOLDERS = {
  SharedMap: keyed,
  SharedCache: keyed,
  SortedMap: keyed,
  SharedQueue: { write: (queue, value) => queue.offer(value), read: (queue) => queue.poll() },
  PriorityQueue: { write: (queue, value) => queue.push(value, 1), read: (queue) => queue.poll() },
  SharedValue: {
    options: { initial: 0 },
    write: (shared, value) => shared.set(value),
    read: (shared) => shared.get(),
  },
};

describe.each(Object.entries(HOLDERS))('%s', (kind, { options, write, read }) => {
  test('takes types in its constructor, in open and in from', () => {
    const first = make(kind, { ...options, name: 'typed' });
    const opened = track(shmkit[kind].open('typed', { types }));
    const attached = track(shmkit[kind].from(first.handle, { types }));
    for (const [writer, reader] of [
      [first, opened],
      [opened, attached],
      [attached, first],
    ]) {
      write(writer, row());
      expectWhole(read(reader));
    }
  });

  test('a reader that lacks the type gets MISMATCH', () => {
    const writer = make(kind, options);
    write(writer, row());
    expect(() => read(track(shmkit[kind].from(writer.handle)))).toFailWith('MISMATCH', 'ObjectId');
  });

  test('refuses bad types before it creates anything', () => {
    const bad = { ...options, name: 'typed', types: { ObjectId: { class: ObjectId } } };
    expect(() => make(kind, bad)).toFailWith('TypeError', 'ObjectId');
    expect(() => shmkit[kind].open('typed')).toFailWith('NOT_FOUND');
  });
});

describe.each(['SharedMap', 'SharedCache', 'SortedMap'])('compareAndSet of a %s', (kind) => {
  class Secret {
    #text;
    constructor(text) {
      this.#text = text;
    }
    reveal() {
      return this.#text;
    }
  }
  const secrets = {
    Secret: { class: Secret, encode: (it) => it.reveal(), decode: (text) => new Secret(text) },
  };

  test.each([
    ['private fields', (text) => new Secret(text)],
    ['a URL', (text) => new URL(`https://example.com/${text}`)],
    ['a URLSearchParams', (text) => new URLSearchParams({ text })],
    ['Headers', (text) => new Headers({ text })],
  ])('looks inside %s', (_, create) => {
    const map = make(kind, { types: secrets }).set('k', { a: create('x'), b: create('y') });
    for (const other of [{ a: create('y'), b: create('x') }, { a: {}, b: {} }, null, 'text']) {
      expect(map.compareAndSet('k', other, 1)).toBe(false);
    }
    expect(map.compareAndSet('k', { b: create('y'), a: create('x') }, create('z'))).toBe(true);
    expect(map.compareAndSet('k', create('x'), 1)).toBe(false);
    expect(map.compareAndSet('k', map.get('k'), 1)).toBe(true);
  });
});

/** Each gives the values that its callers got. */
const WRAPPERS = {
  async fetch() {
    const cache = make('SharedCache');
    const other = track(shmkit.SharedCache.from(cache.handle, { types }));
    const loaded = await Promise.all([cache, cache, other].map((each) => each.fetch('k', row)));
    return [...loaded, await cache.fetch('k', () => 'loaded again')];
  },

  async SingleFlight() {
    const first = make('SingleFlight', { name: 'typed' });
    const opened = track(shmkit.SingleFlight.open('typed', { types }));
    const attached = track(shmkit.SingleFlight.from(first.handle, { types }));
    const follow = (flights) => flights.run('k', () => 'ran again');
    return Promise.all([first.run('k', async () => row()), follow(opened), follow(attached)]);
  },

  async WriteThroughCache() {
    const rows = new Map([['stored', row()]]);
    const store = { get: (key) => rows.get(key), put: (key, v) => rows.set(key, v), del() {} };
    const through = new shmkit.WriteThroughCache({ cache: make('SharedCache'), store });
    await through.set('written', row());
    const reads = ['stored', 'stored', 'written'].map((key) => through.get(key));
    return [rows.get('written'), ...(await Promise.all(reads))];
  },

  async 'Keyv without its own serializer'() {
    const store = new KeyvShared({ maxBytes: '64KB', types });
    track(store.cache);
    const keyv = new Keyv({ store, serialize: undefined, deserialize: undefined });
    await keyv.set('k', row());
    return [await keyv.get('k'), ...(await keyv.getMany(['k']))];
  },
};

test.each(Object.entries(WRAPPERS))('%s gives each caller instances', async (_, run) => {
  const values = await run();
  values.forEach(expectWhole);
  expect(new Set(values.map(({ _id }) => _id)).size).toBe(values.length);
});

describeWithRedis('TieredCache', (_, server) => {
  test("keeps the types of its local cache, and another host's lack is MISMATCH", async () => {
    const typed = () => localHost(server(), { cache: { types } });
    const [a, b, untyped] = await Promise.all([typed(), typed(), localHost(server())]);
    await a.tiered.set('written', row());
    expectWhole(await a.tiered.fetch('loaded', row));
    for (const key of ['written', 'loaded']) {
      for (const { tiered } of [a, b, b]) expectWhole(await tiered.get(key));
      await expect(untyped.tiered.get(key)).rejects.toMatchObject({ code: 'ERR_SHMKIT_MISMATCH' });
    }
  });
});

describe('SharedValue', () => {
  test.each([
    ['an instance', () => new ObjectId(HEX), (id) => (id.id = new Uint8Array(12)), String],
    ['a URL', () => new URL('https://example.com/'), (url) => (url.pathname = '/b'), String],
    ['a URLSearchParams', () => new URLSearchParams('a=1'), (query) => query.set('a', 2), String],
    ['Headers', () => new Headers({ a: 1 }), (all) => all.set('a', 2), (all) => all.get('a')],
  ])("one caller's change to %s reaches no other", async (_, create, change, show) => {
    const shared = make('SharedValue', { initial: 0 });
    const watcher = track(shmkit.SharedValue.from(shared.handle, { types }));
    const waits = [watcher.changed(), watcher.changed()];
    shared.set({ parts: new Map([['it', create()]]) });
    for (const value of [...(await Promise.all(waits)), watcher.get(), watcher.get()]) {
      const part = value.parts.get('it');
      expect([Object.isFrozen(value), show(part)]).toEqual([true, show(create())]);
      change(part);
      expect(show(part)).not.toBe(show(create()));
    }
  });

  test('gives the same object again once the value holds no instance', () => {
    const shared = make('SharedValue', { initial: row() });
    expect(shared.get()).not.toBe(shared.get());
    shared.update(({ _id }) => ({ id: _id.toHexString(), at: new Date(5) }));
    expect([shared.get().id, shared.version]).toEqual([HEX, 1]);
    expect(shared.get()).toBe(shared.get());
  });

  test('what a codec decodes is frozen and kept, though it is an instance', () => {
    class Limit {
      most = 1;
    }
    const codec = { encode: () => '', decode: () => new Limit() };
    const shared = make('SharedValue', { initial: new Limit(), codec, types: undefined });
    expect(Object.isFrozen(shared.get())).toBe(true);
    expect(shared.get()).toBe(shared.get());
  });
});
