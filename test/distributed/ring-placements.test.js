// Placements that may never change: rings of different releases must agree.
const { HashRing } = require('shmkit');

test('ten nodes place keys where they always have', () => {
  const ring = new HashRing({ nodes: [...'0123456789'] });
  expect(Array.from({ length: 90 }, (_, i) => ring.get(`user:${i}`)).join('')).toBe(
    '014203387424885851672167584234279627944088477171746810252789238741720327750026258027836705',
  );
});

test.each([
  [0, 'ü b a \ud800'],
  [-0, 'ü b a \ud800'],
  [1, 'ü a \ud800 b'],
  [-1.5, 'b a ü \ud800'],
  [NaN, 'ü a b \ud800'],
  [0n, 'ü b a \ud800'],
  [1n, '\ud800 ü b a'],
  [-(2n ** 70n), 'a b ü \ud800'],
  ['', 'ü \ud800 a b'],
  ['1', 'a \ud800 ü b'],
  ['é😀', '\ud800 ü b a'],
  [Uint8Array.of(1, 2, 3), 'b a ü \ud800'],
])('weighted nodes keep their order for the key %p', (key, order) => {
  const ring = new HashRing({ nodes: { a: 1, b: 1, ü: 2, '\ud800': 0.5 } });
  expect(ring.getMany(key, 4).join(' ')).toBe(order);
});
