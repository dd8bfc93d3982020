// The least structure that can be waited on: a count of credits, and its signal.
const { join } = require('../../dist/sharing/join');
const { PENDING, Signal } = require('../../dist/sync/signal');

const KIND = {
  name: 'Credits',
  version: 1,
  options: [],
  configure: () => ({ layout: {} }),
  payloadBytes: () => 128,
};

class Credits {
  constructor(name) {
    this.storage = join(KIND, { name });
    /** The count, then the signal's word. */
    this.words = this.storage.view(Int32Array, 0, 2);
    this.signal = new Signal(this.storage, 4, 'a credit');
  }

  get count() {
    return Atomics.load(this.words, 0);
  }

  /** Commits, as a notifier does that dies before its wake-up. */
  giveSilently(n = 1) {
    Atomics.add(this.words, 0, n);
  }

  give(n = 1) {
    this.giveSilently(n);
    this.signal.notify();
  }

  /** An attempt to take `n`. Its result says whether it took a tick to get there. */
  taking(n = 1) {
    return (overdue) => {
      for (let count = this.count; count >= n; count = this.count) {
        if (Atomics.compareExchange(this.words, 0, count, count - n) === count) return { overdue };
      }
      return PENDING;
    };
  }

  take(options, n) {
    return this.signal.wait(this.taking(n), options);
  }

  takeSync(options) {
    return this.signal.waitSync(this.taking(), options);
  }

  close() {
    this.storage.close();
  }
}

module.exports = { PENDING, Credits };
