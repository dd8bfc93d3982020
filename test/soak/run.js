// What every kind of run does: start workers, kill them at random moments, and have the rest checked.
//
// Each worker has a lane. In a round, two victims are killed in quick succession while a survivor,
// if there is one, goes on.
//
// A native lock is held so briefly that few blind kills land inside one. So the first victim, if it
// is a process, is stopped again and again until it is caught with a lock, and is killed there.
//
// A subclass has:
//   static stepper(scenario, structure, context)   in a worker: gives `step(stepsSoFar)`, which
//                                                  returns, or resolves to, whether it did anything
//   static warmUp, static hasSurvivor
//   verify()                                       throws if a round has left anything wrong
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { Agent } = require('../support/agent');
const { Random } = require('../support/random');
const { BOARD, SURVIVOR, VICTIMS, now } = require('./board');

/** Steps that the survivor must finish after a death: enough to reach every shard. */
const STEPS_AFTER_DEATH = 50;

/** Milliseconds spent on catching a victim with a lock, before it is killed wherever it is. */
const AIMING_TIME = 100;

/** Milliseconds after which a lane that has not got on counts as stuck. */
const PATIENCE = 20_000;

const laneMain = (context, plan, lane) => require('./soak/worker').work(context, plan, lane);

function timesOut(action) {
  try {
    action();
    return false;
  } catch (error) {
    if (error.code !== 'ERR_SHMKIT_TIMEOUT') throw error;
    return true;
  }
}

class Run {
  static hasSurvivor = true;
  #living = new Set();
  #survivor;
  #recoveriesBefore = 0;
  /** `longestStall` stays undefined if there is no survivor to stall. */
  report = { kills: 0, recoveries: 0, operations: 0, longestStall: undefined };

  constructor(shmkit, scenario, { scenarioName, where, seed }) {
    this.name = `kills-${process.pid}-${scenarioName}-${where}`;
    Object.assign(this, { shmkit, scenario, scenarioName, where, seed, random: new Random(seed) });
    this.structure = this.#create();
    this.board = new shmkit.AtomicArray({ ...BOARD.options, name: `${this.name}-board` });
    this.directory = fs.mkdtempSync(path.join(os.tmpdir(), 'shmkit-kills-'));
  }

  async round() {
    const { board, random, report } = this;
    const { hasSurvivor } = this.constructor;
    const { warmUp = this.constructor.warmUp } = this.scenario;
    await this.prepare();
    const victims = VICTIMS.map((lane) => this.#start(lane));
    const all = hasSurvivor ? [...victims, (this.#survivor ??= this.#start(SURVIVOR))] : victims;
    await Promise.all(all.map((agent) => agent.receive()));
    const totalSteps = () => all.reduce((sum, _, lane) => sum + board.get(BOARD.done(lane)), 0);
    const stepsBefore = totalSteps();
    board.set(BOARD.pause, 0);
    board.set(BOARD.killedAt, Infinity);
    for (const agent of all) agent.send('go');
    await Promise.all(all.map((_, lane) => this.#progress(all, lane, 1 + random.below(warmUp))));

    await this.aim(victims[0]);
    board.set(BOARD.killedAt, now());
    const second = sleep(random.below(4)).then(() => this.kill(victims[1], 1));
    await Promise.all([this.kill(victims[0], 0), second]);
    report.kills += victims.length;
    if (hasSurvivor) {
      await this.#progress([this.#survivor], SURVIVOR, STEPS_AFTER_DEATH);
      board.set(BOARD.pause, 1);
      await this.#survivor.receive();
      report.longestStall = board.get(BOARD.stall);
    }

    const steps = totalSteps() - stepsBefore;
    await this.verify();
    report.operations += steps;
    report.recoveries = this.#recoveriesBefore + this.structure.stats().recoveries;
  }

  /** Called before each round, while no worker runs. */
  prepare() {}

  /** Called about once a millisecond while workers run. */
  watch() {}

  /** Called after the last round. */
  checkForLeaks() {}

  /** Returns when it is time to kill the first victim. */
  async aim(victim) {
    const { probe } = this.scenario;
    // Windows has no signal that stops a process.
    if (probe === undefined || this.where !== 'process' || process.platform === 'win32') return;
    const impatient = this.attach({ lockTimeout: 2 });
    const seemsLocked = () => timesOut(() => probe(impatient));
    // A run needs one recovery, and on a busy machine more aiming is quicker than more rounds.
    const deadline = now() + AIMING_TIME * (this.report.recoveries === 0 ? 5 : 1);
    try {
      while (now() < deadline) {
        victim.signal('SIGSTOP');
        if (seemsLocked() && seemsLocked()) return;
        victim.signal('SIGCONT');
        await sleep(1);
      }
    } finally {
      impatient.close();
    }
  }

  kill(victim) {
    return victim.kill();
  }

  /** Another object for the structure, which the caller closes. */
  attach(options) {
    return this.shmkit[this.scenario.kind].from(this.structure.handle, options);
  }

  /** Replaces the structure with an empty one. Nobody else may have it open. */
  renew() {
    this.#recoveriesBefore = this.report.recoveries;
    this.structure.close();
    this.structure = this.#create();
  }

  async close() {
    await Promise.all([...this.#living].map((agent) => agent.discard()));
    this.structure.close();
    this.board.close();
    fs.rmSync(this.directory, { recursive: true });
  }

  #create() {
    const { shmkit, name, scenario } = this;
    return (
      scenario.create?.(shmkit, name) ?? new shmkit[scenario.kind]({ ...scenario.options, name })
    );
  }

  #start(lane) {
    const { scenarioName, seed, directory } = this;
    const handles = [this.structure.handle, this.board.handle];
    const plan = { scenarioName, seed, handles, directory };
    const agent = new Agent(this.where, {}, laneMain, [plan, lane]);
    this.#living.add(agent);
    agent.ended.then(() => this.#living.delete(agent));
    return agent;
  }

  /** Waits until a lane has finished `steps` more. Rejects if one of `agents` ends meanwhile. */
  async #progress(agents, lane, steps) {
    const target = this.board.get(BOARD.done(lane)) + steps;
    const deadline = now() + PATIENCE;
    while (this.board.get(BOARD.done(lane)) < target) {
      await agents.find((agent) => !this.#living.has(agent))?.result();
      assert(now() < deadline, `Lane ${lane} is stuck`);
      this.watch();
      await sleep(1);
    }
  }
}

module.exports = { Run, timesOut };
