// A worker that uses a fallback table until it is terminated.
const fs = require('node:fs');
const { parentPort, Worker, workerData } = require('node:worker_threads');

const { role, buffer, shape, withoutProc, nested, barrier } = workerData;

if (withoutProc) {
  const { readFileSync } = fs;
  fs.readFileSync = (file, ...rest) =>
    readFileSync(String(file).startsWith('/proc/') ? `${__filename}.absent` : file, ...rest);
}

const { joinTable } = require('./tables');

const roles = {
  /** Stops in the middle of a write, until the barrier opens. */
  hold({ table, set }) {
    const { entries } = table.shards[0];
    const { link } = entries;
    entries.link = (entry) => {
      link.call(entries, entry);
      parentPort.postMessage('holding');
      Atomics.wait(barrier, 0, 0);
    };
    set('key', 'new and longer');
  },

  /** Keeps `a` and `b` equal with batches, among single writes of values that are one letter. */
  churn({ table, set }) {
    for (let i = 0; ; i++) {
      const value = String.fromCharCode(97 + (i % 26)).repeat((i * 37) % 500);
      if (shape.policy === 0) table.apply(['a', 0, value, 0, 'b', 0, value, 0], [i % 41]);
      set(i % 43, value);
      table.get(i % 7);
      if (i === 200) parentPort.postMessage('running');
    }
  },

  count({ table }) {
    for (let i = 0; i < 20_000; i++) table.increment('count', 1, 0);
    parentPort.postMessage('done');
  },
};

if (nested) {
  const child = new Worker(__filename, { workerData: { ...workerData, nested: false } });
  child.on('message', (message) => parentPort.postMessage(message));
} else {
  roles[role](joinTable(buffer, shape, 30_000));
}
