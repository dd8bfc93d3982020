// Starts the running program again as a process and as a thread. Each answers a question that it
// finds in the cache, and the first prints which answers came back.
const { fork } = require('node:child_process');
const { once } = require('node:events');
const { Worker } = require('node:worker_threads');

module.exports = async function share({ SharedCache, backend }) {
  const cache = new SharedCache({ name: 'install', maxBytes: '1MB' });
  const [, program, role] = process.argv;
  if (role !== undefined) {
    if (cache.has('question')) cache.set(role, cache.get('question').n + 1);
    return;
  }
  cache.set('question', { n: 41 });
  const peers = [fork(program, ['process']), new Worker(program, { argv: ['thread'] })];
  const exits = await Promise.all(peers.map((peer) => once(peer, 'exit')));
  if (exits.some(([code]) => code !== 0)) throw new Error(`The peers ended with ${exits}`);
  const sharedWith = ['process', 'thread'].filter((peer) => cache.get(peer) === 42);
  const binary = process.report.getReport().sharedObjects.find((file) => file.endsWith('.node'));
  console.log(JSON.stringify({ ...backend, sharedWith, binary }));
};
