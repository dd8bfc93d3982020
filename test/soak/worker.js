// The loop of one lane, in a thread or process of its own. run.js starts it, and kills it.
const { Random } = require('../support/random');
const { BOARD, SURVIVOR, now } = require('./board');
const { loadScenario } = require('./catalog');

async function work({ shmkit, barrier, send }, { scenarioName, seed, handles, directory }, lane) {
  const scenario = loadScenario(scenarioName);
  const [structure, board] = handles.map((handle) => shmkit[handle.kind].from(handle));
  const done = BOARD.done(lane);
  const random = new Random(seed, lane, board.get(done), 1);
  const context = { shmkit, board, directory, lane, random, seed };
  const step = scenario.Run.stepper(scenario, structure, context);
  const parent = process.ppid;
  for (;;) {
    await barrier();
    for (let turn = 1, last = now(); board.get(BOARD.pause) === 0; turn++) {
      // If the harness itself was killed, nobody else will stop this loop.
      if (turn % 1024 === 0 && process.ppid !== parent) return;
      const steps = board.get(done);
      const outcome = step(steps);
      if (!(outcome instanceof Promise ? await outcome : outcome)) continue;
      board.set(done, steps + 1);
      if (lane !== SURVIVOR) continue;
      const since = Math.max(last, board.get(BOARD.killedAt));
      last = now();
      if (last - since > board.get(BOARD.stall)) board.set(BOARD.stall, last - since);
    }
    send('paused');
  }
}

module.exports = { work };
