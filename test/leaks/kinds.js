// Makes, uses and waits on every kind of shared structure.
const shmkit = require('shmkit');
const { STRUCTURES } = require('../support/structures');

const MAKERS = {
  ...Object.fromEntries(
    Object.entries(STRUCTURES).map(([kind, { options }]) => [
      kind,
      (sharing) => new shmkit[kind]({ ...options, ...sharing }),
    ]),
  ),
  FrozenArray: (sharing) => shmkit.FrozenArray.of([1, 2], { shared: true, ...sharing }),
  SharedTrie: (sharing) => new shmkit.Trie(['key']).share(sharing),
  SingleFlight: (sharing) => new shmkit.SingleFlight({ maxBytes: '256KB', ...sharing }),
};

const KINDS = Object.keys(MAKERS);

const never = () => new Promise(() => {});
const contend = (lock) => {
  while (lock.tryAcquire());
  return lock.acquire();
};

/** Each starts a wait that only closing, or the end of the thread, can end. */
const WAITS = {
  Mutex: contend,
  PriorityQueue: (x) => x.take(),
  RwLock: (x) => contend(x.write),
  Semaphore: contend,
  SharedCache: (x) => x.fetch('absent', never),
  SharedQueue: (x) => x.take(),
  SharedValue: (x) => x.changed(),
  SingleFlight: (x) => x.run('key', never),
  WaitGroup: (x) => (x.add(), x.wait()),
};

/** The shared classes that the package exports and {@link KINDS} lacks. */
const missingKinds = () =>
  Object.keys(shmkit).filter((name) => shmkit[name].open && !KINDS.includes(name));

/** A name may be made in a worker, where the fallback cannot share it. */
const create = (kind, name) => MAKERS[kind](name ? { name, allowUnshared: true } : {});

const attach = (handle) => shmkit[handle.kind].from(handle);

/** Waits on the structure if its kind can, or else uses it. Resolves once it has been closed. */
async function occupy(structure) {
  const { kind } = structure.handle;
  if (!WAITS[kind]) return void STRUCTURES[kind]?.read(structure);
  try {
    await WAITS[kind](structure);
  } catch (error) {
    if (error.code === 'ERR_SHMKIT_CLOSED') return;
    throw error;
  }
  throw new Error(`a wait on a ${kind} ended before it was closed`);
}

module.exports = { KINDS, attach, create, missingKinds, occupy };
