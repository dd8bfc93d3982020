// The least structure with an OwnerLock: the lock, and a count that is not atomic.
const { join } = require('../../dist/sharing/join');
const { OwnerLock } = require('../../dist/sync/owner-lock');

const KIND = {
  name: 'LockedCount',
  version: 1,
  options: [],
  configure: () => ({ layout: {} }),
  payloadBytes: () => 128,
};

function lockedCount(name) {
  const storage = join(KIND, { name });
  return {
    name,
    lock: new OwnerLock(storage, 0),
    turnstile: storage.view(Int32Array, 4, 1),
    count: storage.view(Int32Array, 8, 1),
    close: () => storage.close(),
  };
}

module.exports = { lockedCount };
