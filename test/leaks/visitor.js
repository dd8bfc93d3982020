// A worker that opens some structures, waits on them, and ends in the way that it is told to.
const { parentPort, workerData } = require('node:worker_threads');
const { BitSet } = require('shmkit');
const { attach, create, occupy } = require('./kinds');

const { handles, kind, name, ending } = workerData;

const structures = [
  ...handles.map(attach),
  create(kind),
  create(kind, name),
  create('SharedQueue'),
  // 64 MB that are never touched: they cost nothing, but show in the address space if they stay.
  new BitSet({ length: 2 ** 29, shared: true }),
];

const ENDINGS = {
  closes: () => structures.forEach((structure) => structure.close()),
  returns() {},
  exits: () => process.exit(),
  throws() {
    throw new Error('planned');
  },
  'is terminated': () => parentPort.postMessage('ready'),
};

// A pending wait would keep alive the worker that is to run out of work.
if (ending !== 'returns') for (const structure of structures) void occupy(structure);
setTimeout(ENDINGS[ending], 2);
