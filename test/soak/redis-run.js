// Four hosts reach a primary through one address. A round has two halves, and a host is killed in
// each: in the first all connections are cut for a while, and the second follows a failover.
//
// Each read is compared with what was written a bound earlier. After each half, no lease may be left,
// and the survivors' replicas of a counter must agree on all that they counted. The hosts rest while
// the servers swap roles, so that Redis itself loses no write.
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { Agent } = require('../support/agent');
const { Random } = require('../support/random');
const { startPair } = require('../support/redis-failover');
const { until } = require('../support/until');
const { SLOTS, SURVIVORS } = require('./redis-host');

const VICTIMS = [2, 3];
const READS_A_STAGE = 10;

const hostMain = (context, plan, lane) => require('./soak/redis-host').work(context, plan, lane);

class RedisRun {
  report = { kills: 0, recoveries: 0, operations: 0, longestStall: undefined };
  /** By lane. */
  #hosts = new Map();
  #failure;

  constructor(shmkit, _, { where, seed }) {
    Object.assign(this, { where, seed, random: new Random(seed) });
    const name = `kills-${process.pid}-redis-${where}`;
    this.board = new shmkit.AtomicArray({ type: 'float64', length: SLOTS.length, name });
  }

  async round() {
    const { board, random } = this;
    const pair = (this.pair ??= await startPair());
    const lanes = [...SURVIVORS, ...VICTIMS];
    await Promise.all(lanes.filter((lane) => !this.#hosts.has(lane)).map((l) => this.#start(l)));
    const first = random.pick(VICTIMS);

    await this.#half(first, async () => {
      await this.#progress();
      pair.address.cut();
      await sleep(random.below(500));
      pair.address.resume();
    });
    await pair.synced();
    await pair.failOver(1);
    await this.#half(
      VICTIMS.find((lane) => lane !== first),
      () => this.#progress(),
    );
    this.report.operations = lanes.reduce((sum, lane) => sum + board.get(SLOTS.checked(lane)), 0);
  }

  checkForLeaks() {}

  async close() {
    await Promise.all([...this.#hosts.values()].map((agent) => agent.discard()));
    await this.pair?.close();
    this.board.close();
  }

  async #half(victim, disturb) {
    const { board, pair } = this;
    board.set(SLOTS.pause, 0);
    for (const agent of this.#hosts.values()) agent.send('go');
    await disturb();
    const agent = this.#hosts.get(victim);
    this.#hosts.delete(victim);
    await agent.kill();
    this.report.kills++;
    // A client of node-redis leaves a demoted server only when its connection ends.
    pair.address.drop({ only: 'commands' });
    board.set(SLOTS.pause, 1);
    await Promise.all([...this.#hosts.values()].map((host) => host.receive()));

    await until(async () => (await pair.primary.cli('keys', '*:lease')) === '').catch(() =>
      assert.fail('A lease is stranded'),
    );
    await until(() => this.#countersAgree());
  }

  async #countersAgree() {
    const survivors = SURVIVORS.map((lane) => this.#hosts.get(lane));
    const states = await Promise.all(survivors.map((host) => (host.send('tell'), host.receive())));
    const counted = states.reduce((sum, state) => sum + state.counted, 0);
    return states.every(({ total }) => total === counted);
  }

  /** Waits for a new floor, and then while the hosts read against it. */
  async #progress() {
    for (const [slot, steps] of [
      [SLOTS.floor, 1],
      [SLOTS.checked(0), READS_A_STAGE],
    ]) {
      const target = this.board.get(slot) + steps;
      await until(() => this.#failure ?? this.board.get(slot) >= target);
      await this.#failure?.result();
    }
  }

  #start(lane) {
    const plan = { handle: this.board.handle, port: this.pair.address.port, seed: this.seed };
    const agent = new Agent(this.where, {}, hostMain, [plan, lane]);
    this.#hosts.set(lane, agent);
    agent.ended.then(() => this.#hosts.get(lane) === agent && (this.#failure ??= agent));
    return agent.receive();
  }
}

module.exports = { RedisRun };
