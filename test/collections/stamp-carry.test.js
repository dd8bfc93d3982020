// A stamp's low word comes round after 2 ** 24 writes, and only its high word then tells them apart.
const shmkit = require('shmkit');
const { ONE_WRITE } = require('../../dist/backend/stamps');
const { track } = require('../support/cleanup');
const { range } = require('../support/fill');
const { countTableReads, tableOf } = require('../support/table-of');

test.each([
  ['SharedMap', {}],
  ['SharedCache', { ttl: 3_600_000 }],
  ['SharedCache', { policy: 'lru' }],
])('a %s with %j gives no kept value once the low word has come round', (kind, options) => {
  const map = track(new shmkit[kind]({ maxBytes: '64KB', ...options }));
  map.set('key', 'old');
  const tableReads = countTableReads(map);
  range(20, () => map.get('key'));
  expect(tableReads()).toBeLessThan(5);

  const stamps = tableOf(map).stamps();
  stamps.watch('key', false);
  const [at, low, high] = stamps.sighting;
  // Of the writes that bring it round, only the one that carries is made.
  stamps.words[at] = -ONE_WRITE;
  map.set('key', 'new');
  expect(stamps.words[at + 1]).toBe(high + 1);
  stamps.words[at] = low;
  expect(map.get('key')).toBe('new');
});
