const fc = require('fast-check');
const { redisKey } = require('../../dist/distributed/redis/keys');

const UNITS = ['{', '}', '%', '7B', ':', 's', '1', 'uD800', '\ud800', '\udc00', '\ufffd'];
const text = fc.array(fc.constantFrom(...UNITS), { maxLength: 3 }).map((units) => units.join(''));
const SEED = 7;

test.each([
  ['ada', 'users:{s:ada}:value'],
  ['', 'users:{s:}:value'],
  ['{é%}😀\ud800', 'users:{s:%7Bé%25%7D😀%uD800}:value'],
  [1.5, 'users:{n:1.5}:value'],
  [-0, 'users:{n:0}:value'],
  [NaN, 'users:{n:NaN}:value'],
  [-1n, 'users:{i:-1}:value'],
  [Uint8Array.of(0, 255), 'users:{b:00ff}:value'],
])('the key %p is named %s', (key, name) => {
  expect(redisKey('users', 'value', key)).toBe(name);
});

test('different prefixes and keys never share a name, and the hash tag is the key alone', () => {
  const owners = new Map();
  const key = fc.oneof(text, fc.constantFrom(1, 1n, Buffer.from('1')));
  for (const pair of fc.sample(fc.tuple(text, key), { seed: SEED, numRuns: 5000 })) {
    const name = Buffer.from(redisKey(pair[0], 'value', pair[1])).toString();
    if (owners.has(name)) expect(pair).toEqual(owners.get(name));
    owners.set(name, pair);
    expect(`p:{${/\{(.*?)\}/.exec(name)[1]}}:lease`).toBe(redisKey('p', 'lease', pair[1]));
  }
  expect(owners.size).toBeGreaterThan(1000);
});
