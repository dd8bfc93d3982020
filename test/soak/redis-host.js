// One host of a RedisRun, in a thread or process of its own. It works between 'go' and the next pause.
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { Random } = require('../support/random');
const { CLIENTS } = require('../support/redis-clients');
const { MOVES_ON_READONLY } = require('../support/redis-failover');
const { now } = require('./board');

const BOUND = 200;
const TIMEOUT = 300;

/** Lane 0 writes 1, 2, 3... to one key. Lanes 0 and 1 are never killed. */
const SURVIVORS = [0, 1];
const SLOTS = {
  pause: 0,
  /** The newest value that Redis confirmed at least BOUND ago. */
  floor: 1,
  /** How many reads of a lane have been compared with a floor. */
  checked: (lane) => 2 + lane,
  length: 6,
};

/** Only an outage, or a demoted server, may fail a call. */
function excuse(error) {
  if (error.code !== 'ERR_SHMKIT_TIMEOUT' && !/READONLY|LOADING|no luck/.test(error.message)) {
    throw error;
  }
}

async function work({ shmkit, send, receive }, { handle, port, seed }, lane) {
  const { replicate, TieredCache } = require('shmkit/redis');
  const board = shmkit.AtomicArray.from(handle);
  const random = new Random(seed, lane, board.get(SLOTS.checked(lane)));
  const connecting = lane % 2 ? CLIENTS.redis(port) : CLIENTS.ioredis(port, MOVES_ON_READONLY);
  const { client, close } = await connecting;
  const options = { redis: client, timeout: TIMEOUT };
  const local = new shmkit.SharedCache({ maxBytes: '1MB' });
  // A survivor's lease never runs out, so one that it fails to free is found.
  const lease = SURVIVORS.includes(lane) ? 3_600_000 : BOUND;
  const cache = new TieredCache({ ...options, local, prefix: 'soak', maxStaleness: BOUND, lease });
  const counter = new shmkit.GCounter({ replica: `lane-${lane}` });
  replicate(counter, { ...options, key: 'count', interval: BOUND, onError() {} });
  let [written, counted] = [0, 0];

  async function write() {
    const value = ++written;
    await cache.set('k', value);
    const due = now() + BOUND;
    while (now() < due) await sleep(due - now());
    board.set(SLOTS.floor, value);
  }

  async function read() {
    const floor = board.get(SLOTS.floor);
    const value = (await cache.get('k')) ?? 0;
    assert(value >= floor, `Lane ${lane} read ${value}, ${BOUND} ms or more after ${floor}`);
    if (floor > 0) board.add(SLOTS.checked(lane), 1);
  }

  async function loader() {
    await sleep(random.below(30));
    if (random.below(4) === 0) throw new Error('no luck');
    return lane;
  }

  function count() {
    counter.increment();
    counted++;
  }

  async function repeat(step) {
    while (board.get(SLOTS.pause) === 0) {
      await step()?.catch(excuse);
      await sleep(5);
    }
  }

  /** Lets the host end, which is how the run learns of the error. */
  function fail(error) {
    board.set(SLOTS.pause, 1);
    close();
    throw error;
  }

  const load = () => cache.fetch(random.below(8), loader, { ttl: 5, timeout: TIMEOUT });
  const steps = [read, load, load, ...(lane === 0 ? [write] : [])];
  if (SURVIVORS.includes(lane)) steps.push(count);
  for (;;) {
    send({ counted, total: counter.value });
    if ((await receive()) === 'go') await Promise.all(steps.map(repeat)).catch(fail);
  }
}

module.exports = { SLOTS, SURVIVORS, work };
