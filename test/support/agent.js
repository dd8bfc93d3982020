// Runs a function in a real thread or process.
//
// The function travels as source text, so it sees none of the variables around it. It is called as
// `fn({ shmkit, send, receive }, ...args)`, and its `require` resolves from the test directory.
// Arguments, messages and the result are cloned. Nothing here needs Jest.
const { spawn } = require('node:child_process');
const { Worker } = require('node:worker_threads');
const { defer } = require('./cleanup');

const ENTRY = require.resolve('./agent-entry');

function launchThread({ env }) {
  const worker = new Worker(ENTRY, { env, execArgv: ['--no-warnings'] });
  return {
    events: worker,
    endEvent: 'exit',
    post: (message) => worker.postMessage(message),
    kill: () => worker.terminate(),
  };
}

function launchProcess({ env, execArgv = [], wrapper = [] }) {
  const [command, ...args] = [...wrapper, process.execPath, '--no-warnings', ...execArgv, ENTRY];
  const stdio = ['ignore', 'inherit', 'inherit', 'ipc'];
  const child = spawn(command, args, { env, stdio, serialization: 'advanced' });
  return {
    events: child,
    endEvent: 'close',
    // A message to a process that has died is dropped, as one to a thread is.
    post: (message) => child.send(message, () => {}),
    kill: (signal) => child.kill(signal),
  };
}

class Agent {
  #link;
  #inbox = [];
  #wake = () => {};
  #outcome;
  #ending;

  constructor(kind, options, fn, args) {
    const launch = { thread: launchThread, process: launchProcess }[kind];
    this.#link = launch({ ...options, env: { ...process.env, ...options.env } });
    const { events, endEvent } = this.#link;
    events.on('error', (error) => (this.#outcome ??= { error }));
    events.on('message', (message) => {
      if ('sent' in message) this.#inbox.push(message.sent);
      else this.#outcome = message;
      this.#wake();
    });
    /** Resolves once the thread or process is gone. */
    this.ended = new Promise((resolve) => {
      events.on(endEvent, (code, signal) => {
        this.#ending = signal ?? `code ${code}`;
        this.#wake();
        resolve();
      });
    });
    this.#link.post({ source: fn.toString(), args });
  }

  /** Hands a message to the function's `receive()`. */
  send(message) {
    this.#link.post(message);
  }

  /** The next message that the function passed to `send()`. Rejects if it ends without one. */
  async receive() {
    while (this.#inbox.length === 0) {
      if (this.#ending) throw this.#failure();
      await new Promise((resolve) => (this.#wake = resolve));
    }
    return this.#inbox.shift();
  }

  /** What the function returned, once its thread or process has ended cleanly by itself. */
  async result() {
    await this.ended;
    if (!this.#outcome || this.#outcome.error || this.#ending !== 'code 0') throw this.#failure();
    return this.#outcome.returned;
  }

  /** SIGKILL for a process, `terminate()` for a thread. Rejects if it had already failed. */
  async kill() {
    const endedByItself = this.#ending !== undefined;
    await this.discard();
    const killed = ['SIGKILL', 'code 1'].includes(this.#ending);
    if (endedByItself || !killed || this.#outcome?.error) throw this.#failure();
  }

  /** Ends the agent if it still runs, whatever became of it. */
  async discard() {
    this.#link.kill('SIGKILL');
    await this.ended;
  }

  /** Sends a signal to a process. */
  signal(name) {
    this.#link.kill(name);
  }

  #failure() {
    const { error } = this.#outcome ?? {};
    if (!error) return new Error(`The agent ended unexpectedly, with ${this.#ending}`);
    const { name, code, stack } = error;
    // Jest would print an AssertionError by its operands, which did not travel.
    if (name === 'AssertionError') return new Error(stack);
    return Object.assign(new Error(error.message), { name, code, stack });
  }
}

/**
 * Starts `fn` and kills it after the current test if it still runs.
 *
 * `where` is 'thread', 'process', or `{ kind, env, execArgv, wrapper }`; a wrapper is a command
 * that is given Node's command line to run.
 */
function start(where, fn, ...args) {
  const { kind = 'process', ...options } = typeof where === 'string' ? { kind: where } : where;
  const agent = new Agent(kind, options, fn, args);
  defer(() => agent.discard());
  return agent;
}

/** Runs `fn` to its end, and resolves to what it returned. */
function run(where, fn, ...args) {
  return start(where, fn, ...args).result();
}

/**
 * Starts `count` agents as `fn(context, index, ...args)`, and releases them at once when each has
 * reached `await context.barrier()`.
 */
async function startTogether(where, count, fn, ...args) {
  const agents = Array.from({ length: count }, (_, index) => start(where, fn, index, ...args));
  await Promise.all(agents.map((agent) => agent.receive()));
  for (const agent of agents) agent.send('go');
  return agents;
}

/** As {@link startTogether}, and resolves to all the results. */
async function runTogether(where, count, fn, ...args) {
  const agents = await startTogether(where, count, fn, ...args);
  return Promise.all(agents.map((agent) => agent.result()));
}

module.exports = { Agent, run, runTogether, start, startTogether };
