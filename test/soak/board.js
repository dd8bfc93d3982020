// The AtomicArray through which the harness and its workers tell each other where they are.
const LANES = 3;

/** The lane that is never killed. Those before it are the victims. */
const SURVIVOR = LANES - 1;
const VICTIMS = [0, 1];

const BOARD = {
  options: { type: 'float64', length: LANES + 3 + 8, padded: true },
  /** How many of a lane's steps have returned. */
  done: (lane) => lane,
  /** The survivor's longest time without a step after a kill, in milliseconds. */
  stall: LANES,
  /** 1 tells the survivor to wait for the next round. */
  pause: LANES + 1,
  /** When this round's first kill was sent. A wait before that was for a live, stopped victim. */
  killedAt: LANES + 2,
  /** Eight more: the first four for a kind of run, and the rest for its scenario. */
  note: (index) => LANES + 3 + index,
};

/** Milliseconds on a clock that all processes share. */
function now() {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds * 1e3 + nanoseconds / 1e6;
}

module.exports = { BOARD, LANES, SURVIVOR, VICTIMS, now };
