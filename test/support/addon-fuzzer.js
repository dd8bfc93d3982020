// Calls the raw addon with junk. Run it in a process of its own, before shmkit is loaded there.
//
// Pure junk rarely gets past the first argument, so this records the calls that the library makes
// and replays them with one or two arguments replaced.
const { range } = require('./fill');
const { Random } = require('./random');

function junkValues(addon) {
  const detached = new Uint8Array(64);
  structuredClone(detached.buffer, { transfer: [detached.buffer] });
  const shared = new SharedArrayBuffer(8192);
  const { proxy: revoked, revoke } = Proxy.revocable([], {});
  revoke();
  // Twelve elements make whole rows of a table's batch, and of a sorted map's.
  const withAccessor = (accessor) =>
    Object.defineProperty(Array(12).fill(0), 2, { get: accessor, set: accessor });
  const closeAll = () => {
    for (const id of range(32)) attempt(() => addon.close(id));
    return 'value';
  };
  const resizable = new ArrayBuffer(4096, { maxByteLength: 4096 });
  const resize = () => {
    resizable.resize(4096 - resizable.byteLength);
    return 'value';
  };
  // No string here is an absolute path, so no call can name a directory but the test's own.
  return [
    ...[undefined, null, true, false, Symbol('junk'), {}, () => {}, () => JSON.parse('{'), revoked],
    ...[0, -0, 1, 2, 3, 16, 17, 63, 64, -1, 0.5, 4608, 2 ** 31, 2 ** 32, 2 ** 53, 1e308, NaN],
    ...[Infinity, -Infinity, 0n, -1n, 2n ** 64n, 1n << 600_000n],
    ...['', 'a', '\0', '\ud83d', 'x'.repeat(70_000), '\u0100'.repeat(40_000)],
    ...[[], [1], [null, 0, 1, 0], ['key', 99, 1, 0], new Array(2 ** 32 - 1), Object.freeze([])],
    ...[withAccessor(() => JSON.parse('{')), withAccessor(closeAll), withAccessor(resize)],
    ...[new Uint8Array(resizable), new Uint8Array(resizable, 8, 2000), new Int32Array(resizable)],
    ...[detached, new Uint8Array(0), Buffer.alloc(70_000), new Float64Array(3), new ArrayBuffer(8)],
    ...[shared, new Uint8Array(shared), new Uint8Array(shared, 1), new Uint8Array(shared, 8, 8)],
    ...[new DataView(shared), new Int32Array(shared), new Uint8Array(new SharedArrayBuffer(0))],
  ];
}

/** Whether `fn` returned. */
function attempt(fn) {
  try {
    fn();
    return true;
  } catch {
    return false;
  }
}

/** Calls each kernel, on arrays long enough to reach the addon. */
function tourKernels(shmkit) {
  for (const Type of [Uint8Array, Int32Array, Float64Array, BigInt64Array]) {
    const a = new Type(1000);
    const zero = a[0];
    for (const name of ['min', 'max', 'sum', 'prefixSum']) shmkit[name](a);
    for (const name of ['indexOf', 'lastIndexOf']) shmkit[name](a, zero);
    for (const name of ['mismatch', 'dot']) shmkit[name](a, a.slice());
    shmkit.countWhere(a, '>', zero);
    shmkit.sum(a, shmkit.where(a, '>', zero));
    shmkit.addScaled(a, a.slice(), zero);
    shmkit.convert(a, 'int16');
  }
  shmkit.indexOfNear(new Float32Array(1000), 1, 0.5);
}

/** Makes the calls that the library makes only when it has to wait, or finds a holder dead. */
function tourWaits(addon) {
  const view = new Uint8Array(new SharedArrayBuffer(addon.segmentBytes('', 128)));
  addon.segmentFormat(view, '', 128);
  const { resource, participantId } = addon.segmentJoinBuffer(view);
  addon.segmentIsAlive(resource, participantId);
  addon.segmentCountRecovery(resource);
  addon.segmentCopyHashKey(resource, resource);
  addon.signalListen(() => {}, true);
  const signal = addon.signalOpen(resource, 0);
  for (const name of ['signalSpin', 'signalSleep']) addon[name](signal, 1, 0.01);
  addon.signalWatch(signal, 0);
  for (const name of ['signalWakeAll', 'signalUnwatch']) addon[name](signal);
}

/** These use up a lease or some rows, so the tour only records them and leaves them to the junk. */
const ONCE_ONLY = ['queueAck', 'queueNack', 'orderedDropRows'];

/** The junk closes resources behind the library's back, so collecting a structure would throw. */
const kept = [];

/** Makes one of each structure, named and not, and uses each member. */
function tour(shmkit, round) {
  tourKernels(shmkit);
  shmkit.sort(Float64Array.of(2, 3, 1));
  const bits = new shmkit.BitSet({ length: 5000 });
  bits.xor(bits).andCount(bits);
  shmkit.PackedArray.pack(range(500));
  const queue = new shmkit.SharedQueue({ maxBytes: '256KB' });
  kept.push(queue);
  queue.offerMany([1, 2]);
  queue.leaseSync().ack();
  queue.leaseSync().nack();
  const sorted = new shmkit.SortedMap({ maxBytes: '64KB' });
  kept.push(sorted);
  sorted.set('key', Buffer.from('bytes')).first();
  const cache = new shmkit.SharedCache({ maxBytes: '64KB', ttl: 60_000 });
  kept.push(cache);
  cache.set('key', 'read often enough to be kept');
  range(8, () => cache.get('key'));
  const columns = new shmkit.Columns({ name: `view-${round}`, schema: { x: 'int8' }, capacity: 9 });
  kept.push(columns);
  columns.column('x');
  const { STRUCTURES } = require('./structures');
  for (const [kind, { options, uses, write }] of Object.entries(STRUCTURES)) {
    for (const name of [undefined, `${kind}-${round}`]) {
      const structure = new shmkit[kind]({ ...options, name, lockTimeout: 1 });
      kept.push(structure);
      for (const [member, args] of Object.entries({ ...uses, stats: [] })) {
        // One use may rule out the next, as a queue's `end` does. The tally shows any gap.
        attempt(() => write(structure, 1));
        attempt(() => (args ? structure[member](...args)?.next?.() : structure[member]));
      }
    }
  }
}

/** Returns, for each of the addon's functions, how many calls it accepted and refused. */
function fuzzAddon(binary, seed, rounds) {
  const exported = require(binary);
  const addon = { ...exported };
  const recorded = new Map(Object.keys(addon).map((name) => [name, []]));
  for (const [name, calls] of recorded) {
    exported[name] = (...args) => {
      calls.push(args);
      // The junk closes resources behind the library's back, before its finalizers get to them.
      if (name === 'close') return void attempt(() => addon.close(...args));
      return ONCE_ONLY.includes(name) ? undefined : addon[name](...args);
    };
  }
  const shmkit = require('shmkit');
  const random = new Random(seed);
  const junk = junkValues(addon);
  const names = Object.keys(addon);
  const tally = Object.fromEntries(names.map((name) => [name, { accepted: 0, refused: 0 }]));
  const [connection] = recorded.get('connect');

  for (const round of range(rounds)) {
    for (const calls of recorded.values()) calls.length = 0;
    exported.connect(...connection);
    exported.chooseSimd(random.pick(['scalar', 'sse2', 'avx2', 'avx512']));
    tourWaits(exported);
    tour(shmkit, round);
    // Only `save` and TieredCache make these calls, and the tour cannot wait for either.
    for (const [table] of recorded.get('tableScan')) {
      attempt(() => exported.tableScanWithTtls(table, 0, [], []));
      attempt(() => exported.tablePutUntil(table, 'k', 0, 'v', exported.tableNow() + 5, 0));
    }
    // Only participants past the first few count their hits in the addon.
    for (const [table] of recorded.get('tableStamps')) attempt(() => exported.tableCountHit(table));
    exported.segmentProbeFile(process.env.SHMKIT_DIR, `Counter-${round}`);
    exported.segmentRemoveFile(process.env.SHMKIT_DIR, `Counter-${round}`, 1);
    for (let i = 0; i < 1000; i++) {
      const name = random.pick(names);
      const args = [...(random.pick(recorded.get(name)) ?? range(6, () => random.pick(junk)))];
      for (let n = random.below(3); n > 0; n--) args[random.below(args.length)] = random.pick(junk);
      if (random.below(20) === 0) args.length = random.below(args.length);
      tally[name][attempt(() => addon[name](...args)) ? 'accepted' : 'refused']++;
    }
  }
  return tally;
}

module.exports = { fuzzAddon };
