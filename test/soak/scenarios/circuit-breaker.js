// Every call fails. One that a death cuts short counts neither way, and resets nothing.
const assert = require('node:assert/strict');
const { BOARD } = require('../board');
const { PairRun, countsFor } = require('../pair-run');

const DOWN = new Error('The service is down');

/** 1 while a lane is inside the function that it gave to `run`. */
const calling = (lane) => BOARD.note(4 + lane);

module.exports = {
  Run: PairRun,
  holds: 'never',
  kind: 'CircuitBreaker',
  options: { failureThreshold: 2 ** 31 - 1, resetTimeout: 1000 },
  async step(breaker, lane, count, most, { board }) {
    const failing = async () => {
      board.set(calling(lane), 1);
      await new Promise(setImmediate);
      board.set(calling(lane), 0);
      throw DOWN;
    };
    assert.equal(await breaker.run(failing).catch((error) => error), DOWN);
    return 1;
  },
  takeOver(breaker, lanes, { board }) {
    const bounds = lanes.map(({ least, most }, lane) => {
      return { least, most: board.exchange(calling(lane), 0) === 1 ? least : most };
    });
    return countsFor(breaker.stats().failures, bounds);
  },
};
