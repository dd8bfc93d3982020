// Kills pushers to a Columns. Run it outside Jest's sandbox, where the js backend sees threads exit.
const assert = require('node:assert');
const { setTimeout: sleep } = require('node:timers/promises');
const { AtomicArray, Columns } = require('shmkit');
const { Agent } = require('./agent');
const { range } = require('./fill');
const { rowOf, SCHEMA, tally } = require('./pushed-rows');

const VICTIMS = [1, 2];
const SURVIVOR = 3;
const MAX_ROUNDS = 200;

// Wide rows keep a pusher in the lock for longer.
const PADDING = range(24, (i) => `pad${i}`);
const schema = { ...SCHEMA, ...Object.fromEntries(PADDING.map((name) => [name, 'bool'])) };
const padded = (on) => Object.fromEntries(PADDING.map((name) => [name, on]));

async function pushForever({ shmkit, barrier, receive }, name, pusher, padding) {
  const { rowOf } = require('./support/pushed-rows');
  const table = shmkit.Columns.open(name, { lockTimeout: Infinity });
  const returned = shmkit.AtomicArray.open(`${name}-returned`);
  const row = { ...rowOf(1, 1), ...padding };
  await barrier();
  for (let step = 1; table.length < table.capacity - 8; step++) {
    table.push(Object.assign(row, rowOf(pusher, step)));
    returned.set(pusher, step);
  }
  await receive();
}

async function round(where, name) {
  const table = new Columns({ name, schema, capacity: 200_000 });
  const returned = new AtomicArray({ name: `${name}-returned`, type: 'int32', length: 3 });
  const victims = VICTIMS.map((n) => new Agent(where, {}, pushForever, [name, n, padded(true)]));
  try {
    await Promise.all(victims.map((victim) => victim.receive()));
    for (const victim of victims) victim.send('go');
    while (table.length < 5000) await sleep(1);
    await Promise.all(victims.map((victim) => victim.kill()));

    const last = { ...rowOf(SURVIVOR, 1), ...padded(false) };
    assert.deepEqual(table.get(table.push(last)), last);
    const counts = tally(table);
    for (const pusher of VICTIMS) {
      const surplus = (counts[pusher] ?? 0) - returned.get(pusher);
      assert(surplus === 0 || surplus === 1, `Pusher ${pusher} has ${surplus} rows too many`);
    }
    return table.stats().recoveries;
  } finally {
    await Promise.all(victims.map((victim) => victim.discard()));
    table.close();
    returned.close();
  }
}

/** Kills pushers, if `diesInLock` until one dies holding the lock. Returns the recoveries. */
async function killPushers(where, diesInLock) {
  for (let i = 1; ; i++) {
    const recoveries = await round(where, `pushers-${process.pid}-${i}`);
    if (recoveries > 0 || !diesInLock || i === MAX_ROUNDS) return recoveries;
  }
}

module.exports = { killPushers };
