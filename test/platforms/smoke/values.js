// Keys and values cross the runtime's own Node-API and serializer, so each kind is tried.
const assert = require('node:assert/strict');
const { SharedMap } = require('shmkit');
const { track } = require('../../support/cleanup');

const newMap = () => track(new SharedMap({ maxBytes: '4MB', shards: 1 }));

const TEXTS = ['', 'a\0b', 'é', '€😀', '\ud800', 'é'.repeat(300), `${'x'.repeat(300)}€`];
const KEYS = [...TEXTS, 1, '1', 1n, 0n, -(2n ** 70n), NaN, Buffer.from('bytes')];

module.exports = {
  'every kind of key finds its own entry'() {
    const map = newMap();
    KEYS.forEach((key, i) => map.set(key, i));
    assert.equal(map.size, KEYS.length);
    for (const [key, i] of map) assert.deepEqual([key, map.get(key)], [KEYS[i], i]);
  },

  'scalars, text, bytes and JSON come back'() {
    const map = newMap();
    const long = ['x', 'é', '€'].map((unit) => unit.repeat(100_000));
    const bytes = [Buffer.alloc(0), Uint8Array.of(1, 2, 3).subarray(1)];
    for (const value of [...KEYS, ...long, ...bytes, -0, null, false, { a: [1, 'b'] }]) {
      assert.deepEqual(map.set('key', value).get('key'), value);
    }
  },

  'what JSON cannot hold comes back'() {
    const map = newMap();
    const cycle = { sparse: [undefined, NaN] };
    cycle.self = cycle;
    const nested = new Map([[1n, new Set([Buffer.from('pooled'), Int16Array.of(-1)])]]);
    for (const value of [new Date(5), /a/g, cycle, nested]) {
      assert.deepEqual(map.set('key', value).get('key'), value);
      assert.ok(map.compareAndSet('key', value, 0));
    }
    assert.throws(() => map.set('key', { method() {} }), TypeError);
  },
};
