// Stops a lock's code at each access to shared memory.
const { Seats } = require('../../dist/locks/seats');

const ACCESSES = [
  ...['load', 'store', 'add', 'or', 'compareExchange'].map((name) => [Atomics, name]),
  [Seats.prototype, 'mark'],
];

/** Runs `action`, and calls `pause` before each of its accesses and after the last. */
function stepThrough(action, pause) {
  let paused = false;
  const originals = ACCESSES.map(([owner, name]) => {
    const original = owner[name];
    owner[name] = function (...args) {
      if (!paused) {
        paused = true;
        pause();
        paused = false;
      }
      return original.apply(this, args);
    };
    return original;
  });
  try {
    action();
  } finally {
    ACCESSES.forEach(([owner, name], i) => (owner[name] = originals[i]));
  }
  pause();
}

let ids = 0;

/** A new thread in that slot. Unless it is told otherwise, it finds all earlier ones dead. */
function participant(slot, isAlive = () => false) {
  return { participantId: ++ids, slot, isAlive, countRecovery() {} };
}

module.exports = { participant, stepThrough };
