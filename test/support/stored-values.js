// The values behind the golden files of snapshots and of Redis. Those files fix them: add a list
// for a new file, and never change one.
const { ObjectId } = require('bson');

const HEX = '0123456789abcdef01234567';

const TYPES = {
  ObjectId: {
    class: ObjectId,
    encode: (id) => id.toHexString(),
    decode: (hex) => new ObjectId(hex),
  },
};

/** Values that release 1 stored too, and that now have a form of their own. */
const REPACKED = {
  page: 'Text that is nearly all ASCII — and so is packed.',
  rows: [1, 2].map((id) => ({ id, title: 'a — b' })),
  dated: { at: new Date(5), gone: undefined, count: 7n, bytes: Buffer.of(1, 2) },
  map: new Map([['a', new Set([1])]]),
};

/** Values that release 1 could not keep. */
const INSTANCES = {
  id: { _id: new ObjectId(HEX) },
  web: [new URL('https://example.com/'), new URLSearchParams('a=1'), new Headers({ b: '2' })],
};

/** All that a value holds, as text. Unlike `toEqual`, it sees hidden fields and ignores realms. */
const show = (value) => require('node:util').inspect(value, { depth: 5 });

module.exports = { HEX, INSTANCES, REPACKED, show, TYPES };
