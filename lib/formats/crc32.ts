// CRC-32 as in gzip and PNG. zlib's uses the processor's instructions, but Node exposes it only
// from 20.15 and 22.2.

type Update = (bytes: Uint8Array, crc: number) => number;

/** zlib takes a 32-bit length. */
const CHUNK_BYTES = 2 ** 30;

const POLYNOMIAL = 0xedb88320;

/** Entry `256 * k + byte` is the remainder of that byte with `k` zero bytes behind it. */
function makeTable(): Int32Array {
  const table = new Int32Array(4 * 256);
  for (let i = 0; i < table.length; i++) {
    let remainder = i < 256 ? i : table[i - 256];
    for (let bit = 0; bit < 8; bit++)
      remainder = (remainder >>> 1) ^ (-(remainder & 1) & POLYNOMIAL);
    table[i] = remainder;
  }
  return table;
}

/** Makes a stand-in for `zlib.crc32` that takes four bytes a step. */
export function portableCrc32(): Update {
  const table = makeTable();
  return (bytes, previous) => {
    const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let crc = ~previous;
    let i = 0;
    for (const last = bytes.length - 4; i <= last; i += 4) {
      crc ^= words.getInt32(i, true);
      crc =
        table[768 + (crc & 255)] ^
        table[512 + ((crc >>> 8) & 255)] ^
        table[256 + ((crc >>> 16) & 255)] ^
        table[crc >>> 24];
    }
    for (; i < bytes.length; i++) crc = (crc >>> 8) ^ table[(crc ^ bytes[i]) & 255];
    return ~crc >>> 0;
  };
}

let update: Update | undefined;

/** The CRC-32 of `bytes`, carrying on from that of the bytes before them. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  update ??= (require('node:zlib') as { crc32?: Update }).crc32 ?? portableCrc32();
  let crc = previous;
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    crc = update(bytes.subarray(start, start + CHUNK_BYTES), crc);
  }
  return crc;
}
