// Jest runs a test in a realm of its own, and `vm` gives a third.
const vm = require('node:vm');
const { SharedMap, SharedSet } = require('shmkit');
const { track } = require('../support/cleanup');

const foreign = (source) => vm.runInNewContext(`(${source})`);

test('bytes, arrays and options from another realm are accepted', () => {
  const map = track(new SharedMap(foreign('{ maxBytes: "64KB" }')));
  map.set(foreign('Uint8Array.of(1, 2)'), foreign('Uint8Array.of(3)'), foreign('{ ttl: 1e6 }'));
  map.setMany(foreign('[["plain", { list: [1] }], ["date", new Date(5)]]'));
  expect([...map.get(Buffer.from([1, 2]))]).toEqual([3]);
  const [plain, date] = map.getMany(foreign('["plain", "date"]'));
  expect([plain, date.getTime()]).toEqual([{ list: [1] }, 5]);
});

test('sets from another realm are accepted', () => {
  const set = track(new SharedSet({ maxBytes: '64KB' }));
  set.update(foreign('{ add: new Set([1, 2]), remove: [3] }'));
  expect([...set.intersection(foreign('new Set([2, 3])'))]).toEqual([2]);
});

test.each([
  ['plain data', () => ({ list: [1] })],
  ['an object with a date', () => ({ at: new Date(5) })],
  ['a Map', () => new Map([[1, [2]]])],
  ['a Uint8Array', () => Uint8Array.of(1)],
])('compareAndSet recognises %s inside Jest', (_, make) => {
  const map = track(new SharedMap({ maxBytes: '64KB' })).set('key', make());
  expect(map.compareAndSet('key', make(), 'new')).toBe(true);
});
