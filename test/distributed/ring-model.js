// The ring as docs/formats.md spells it out, with nothing taken from the library.
const M = 0xc6a4a7935bd1e995n;
const times = (x) => BigInt.asUintN(64, x * M);
const fold = (x) => x ^ (x >> 47n);

/** MurmurHash64A of a Buffer, as `[low, high]`. */
function hash(bytes) {
  const padded = Buffer.concat([bytes, Buffer.alloc(8)]);
  let state = 0xadc83b19n ^ times(BigInt(bytes.length));
  for (let at = 0; at < bytes.length; at += 8) {
    const word = padded.readBigUInt64LE(at);
    state = times(state ^ (at + 8 <= bytes.length ? times(fold(times(word))) : word));
  }
  state = fold(times(fold(state)));
  return [Number(state & 0xffffffffn), Number(state >> 32n)];
}

function fmix32(word) {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}

const mix = (word) => fmix32(word + 0x9e3779b9);
const rotate = (x, by) => (x << by) | (x >>> (32 - by));

/** MurmurHash3_x86_32 of a Buffer, with seed 0. */
function murmur3(bytes) {
  const padded = Buffer.concat([bytes, Buffer.alloc(4)]);
  let state = 0;
  for (let at = 0; at < bytes.length; at += 4) {
    state ^= Math.imul(rotate(Math.imul(padded.readInt32LE(at), 0xcc9e2d51), 15), 0x1b873593);
    if (at + 4 <= bytes.length) state = rotate(state, 13) * 5 + 0xe6546b64;
  }
  return fmix32(state ^ bytes.length);
}

/** The points of `[name, weight]` pairs, in ring order, each as `{ at, name }`. */
function modelPoints(nodes, replicas) {
  const points = nodes.flatMap(([name, weight]) => {
    const [low, high] = hash(Buffer.from(name, 'utf16le'));
    const length = Math.max(1, Math.round(weight * replicas));
    return Array.from({ length }, (_, i) => ({ at: mix(mix(low + i) ^ high), name }));
  });
  return points.sort((a, b) => a.at - b.at || (a.name < b.name ? -1 : 1));
}

/** Where a string or bytes falls. */
function modelPosition(key) {
  return typeof key === 'string' ? murmur3(Buffer.from(key, 'utf16le')) : hash(Buffer.from(key))[1];
}

/** Every node, in the order that `key` meets them. */
function modelOwners(points, key) {
  const position = modelPosition(key);
  const turned = [
    ...points.filter(({ at }) => at >= position),
    ...points.filter(({ at }) => at < position),
  ];
  return [...new Set(turned.map(({ name }) => name))];
}

module.exports = { modelOwners, modelPoints, modelPosition };
