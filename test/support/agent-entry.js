// The other end of agent.js: the main module of each thread and process that it starts.
const { createRequire } = require('node:module');
const path = require('node:path');
const { compileFunction } = require('node:vm');
const { parentPort } = require('node:worker_threads');

const port = parentPort ?? process;
const channel = parentPort ?? process.channel;
const post = (message) => (parentPort ? parentPort.postMessage(message) : process.send(message));

const inbox = [];
let wake = () => {};
port.on('message', (message) => {
  inbox.push(message);
  wake();
});

async function receive() {
  while (inbox.length === 0) await new Promise((resolve) => (wake = resolve));
  return inbox.shift();
}

const context = {
  get shmkit() {
    return require('shmkit');
  },
  send: (sent) => void post({ sent }),
  receive,
  barrier() {
    post({ sent: 'ready' });
    return receive();
  },
};

async function main() {
  const { source, args } = await receive();
  try {
    const testRequire = createRequire(path.join(__dirname, '..', path.sep));
    // Only a Function can import(), and only vm compiles where code generation is disallowed.
    const make = process.execArgv.includes('--disallow-code-generation-from-strings')
      ? compileFunction(`return (${source})`, ['require'])
      : new Function('require', `return (${source})`);
    const fn = make(testRequire);
    post({ returned: await fn(context, ...args) });
  } catch (error) {
    const { name, code, message, stack } = error;
    post({ error: { name, code, message, stack } });
  }
  // No forced exit: an agent that something keeps alive shows up as a test that never ends.
  channel.unref();
}

main();
